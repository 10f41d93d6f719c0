import { isRecord } from '../../lib/base/collections.ts';
import { randomKey } from '../../lib/client/options.ts';
import { KeptFiles, type Shelf } from './kept-files.ts';

export interface SavedScenario {
  readonly id: string;
  /** Of its file. */
  readonly name: string;
  readonly text: string;
  /** The edge and attribute files that were opened for it: the name that it writes, and the key of the bytes. */
  readonly files: readonly (readonly [name: string, key: string])[];
}

export type NamedBytes = readonly [name: string, bytes: Uint8Array];

/** One store's scenarios. Each change is made to what is stored at that moment, so that it undoes no other tab's. */
export class Bench {
  scenarios: readonly SavedScenario[] = [];
  readonly listeners = new Set<() => void>();
  readonly files: KeptFiles;
  readonly #shelf: Shelf;
  readonly #key: string;
  /** What the browser would not store, by id. It lasts as long as the page. */
  readonly #unkept = new Map<string, SavedScenario>();
  #chosen: string | undefined;

  constructor(shelf: Shelf, store: string) {
    this.#shelf = shelf;
    this.#key = `tests.${store}`;
    this.files = new KeptFiles(shelf);
    this.refresh();
  }

  refresh(): void {
    const stored = this.#stored().map((scenario) => [scenario.id, scenario] as const);
    this.scenarios = [...new Map([...stored, ...this.#unkept]).values()];
    for (const listener of this.listeners) listener();
  }

  /** The one that this tab is working on. */
  get current(): SavedScenario | undefined {
    return this.scenarios.find(({ id }) => id === this.#chosen) ?? this.scenarios[0];
  }

  choose({ id }: SavedScenario): void {
    this.#chosen = id;
    this.refresh();
  }

  isKept({ id }: SavedScenario): boolean {
    return !this.#unkept.has(id);
  }

  /** Those whose bytes this page has. */
  filesOf({ files }: SavedScenario): NamedBytes[] {
    return files.flatMap(([name, key]) => {
      const bytes = this.files.get(key);
      return bytes ? [[name, bytes] as const] : [];
    });
  }

  /** It never replaces another scenario: a name that is taken gets a number. */
  add(name: string, text: string, files: readonly NamedBytes[] = []): SavedScenario {
    this.refresh();
    const kept = files.map(([file, bytes]) => [file, this.files.keep(bytes)] as const);
    return this.#put({ id: randomKey(), name: this.#freeName(name), text, files: kept });
  }

  /** If another tab has changed or deleted it since this one last looked, the text is saved as a scenario of its own. */
  edit(scenario: SavedScenario, text: string): SavedScenario {
    const seen = this.#find(scenario);
    this.refresh();
    const now = this.#find(scenario);
    if (now && now.text === seen?.text) return this.#put({ ...now, text });
    return this.add(scenario.name, text, this.filesOf(scenario));
  }

  rename(scenario: SavedScenario, name: string): void {
    this.refresh();
    const now = this.#find(scenario);
    if (now) this.#put({ ...now, name: this.#freeName(name, now) });
  }

  attach(scenario: SavedScenario, [name, bytes]: NamedBytes): void {
    this.refresh();
    const now = this.#find(scenario);
    if (!now) return;
    for (const [other, key] of now.files) if (other === name) this.files.drop(key);
    this.#put({ ...now, files: [...now.files.filter(([other]) => other !== name), [name, this.files.keep(bytes)]] });
  }

  /** Gives the way to undo it. */
  remove(scenario: SavedScenario): () => SavedScenario {
    this.refresh();
    const now = this.#find(scenario) ?? scenario;
    const files = this.filesOf(now);
    for (const [, key] of now.files) this.files.drop(key);
    this.#unkept.delete(now.id);
    this.#shelf.set(
      this.#key,
      this.#stored().filter(({ id }) => id !== now.id),
    );
    this.refresh();
    return () => this.add(now.name, now.text, files);
  }

  #find({ id }: SavedScenario): SavedScenario | undefined {
    return this.scenarios.find((other) => other.id === id);
  }

  #put(scenario: SavedScenario): SavedScenario {
    const byId = new Map([...this.#stored(), scenario].map((one) => [one.id, one]));
    if (this.#shelf.set(this.#key, [...byId.values()])) this.#unkept.delete(scenario.id);
    else this.#unkept.set(scenario.id, scenario);
    this.refresh();
    return scenario;
  }

  #freeName(wanted: string, own?: SavedScenario): string {
    const taken = new Set(this.scenarios.flatMap(({ id, name }) => (id === own?.id ? [] : name.toLowerCase())));
    let name = wanted;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = wanted.replace(/(\.\w+)?$/, `-${number}$1`);
    return name;
  }

  #stored(): SavedScenario[] {
    const value = this.#shelf.get(this.#key);
    return Array.isArray(value) ? value.filter(isScenario) : [];
  }
}

function isScenario(value: unknown): value is SavedScenario {
  if (!isRecord(value) || !Array.isArray(value.files) || !value.files.every(Array.isArray)) return false;
  return [value.id, value.name, value.text].every((field) => typeof field === 'string');
}
