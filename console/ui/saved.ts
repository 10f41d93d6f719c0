/** JSON in the browser's storage, which may be full or switched off. */
class Saved {
  readonly #storage: () => Storage;

  constructor(storage: () => Storage) {
    this.#storage = storage;
  }

  get(key: string): unknown {
    try {
      return JSON.parse(this.#storage().getItem(`pathgate.${key}`) ?? '');
    } catch {
      return undefined;
    }
  }

  /** Says whether it was saved. */
  set(key: string, value: unknown): boolean {
    try {
      this.#storage().setItem(`pathgate.${key}`, JSON.stringify(value));
      return true;
    } catch {
      return false;
    }
  }

  remove(key: string): void {
    if (this.get(key) !== undefined) this.#storage().removeItem(`pathgate.${key}`);
  }
}

export const inBrowser = new Saved(() => localStorage);
export const inTab = new Saved(() => sessionStorage);
