import { randomKey } from '../../lib/client/options.ts';

/** JSON in storage that all of the browser's tabs share. */
export interface Shelf {
  get(key: string): unknown;
  /** Says whether it was saved. */
  set(key: string, value: unknown): boolean;
  remove(key: string): void;
}

/** The browser gives the whole console about 5 MB, and drafts need their share. */
const MOST_BYTES_KEPT = 512 * 1024;

/** The bytes of edge and attribute files, apart from their scenarios so that typing does not write them again. */
export class KeptFiles {
  readonly #shelf: Shelf;
  readonly #inPage = new Map<string, Uint8Array>();
  readonly #unkept = new Set<string>();

  constructor(shelf: Shelf) {
    this.#shelf = shelf;
  }

  /** Gives their key. What cannot be stored lasts as long as the page. */
  keep(bytes: Uint8Array): string {
    const key = `test-file.${randomKey()}`;
    this.#inPage.set(key, bytes);
    if (bytes.length > MOST_BYTES_KEPT || !this.#shelf.set(key, toBase64(bytes))) this.#unkept.add(key);
    return key;
  }

  isKept(key: string): boolean {
    return !this.#unkept.has(key);
  }

  get(key: string): Uint8Array | undefined {
    const stored = this.#inPage.has(key) ? undefined : this.#shelf.get(key);
    if (typeof stored === 'string') this.#inPage.set(key, fromBase64(stored));
    return this.#inPage.get(key);
  }

  drop(key: string): void {
    this.#inPage.delete(key);
    this.#shelf.remove(key);
  }
}

function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

function fromBase64(text: string): Uint8Array {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}
