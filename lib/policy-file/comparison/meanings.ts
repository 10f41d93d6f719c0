import { entryOf, groupBy } from '../../base/collections.ts';
import type { Automaton } from '../../model/paths/automaton.ts';
import type { SimplePath } from '../../model/paths/path-condition.ts';
import type { CompiledPath, Gate, GatePathKey, Policy } from '../../model/policy.ts';
import type { AttributeDeclaration, SystemModel } from '../../model/system-model.ts';
import { ALWAYS, type Formula, formulaOf } from './formula.ts';
import { idsOf, type Work } from './work.ts';

export interface Route {
  readonly id: number;
  readonly automaton: Automaton;
  readonly meanings: Meanings;
}

/** What a gate or a matching rule asks for. */
export interface Demands extends Readonly<Record<GatePathKey, readonly Route[]>> {
  readonly id: number;
  readonly when: Formula;
}

/** One policy's paths, gates and conditions, in terms that can be set beside the other policy's. */
export class Meanings {
  readonly policy: Policy;
  /** The relations that the paths seen so far use. */
  readonly usedRelations = new Set<string>();
  readonly #other: SystemModel;
  readonly #counterparts: ReadonlyMap<string, string>;
  readonly #isDraft: boolean;
  readonly #work: Work;
  readonly #attributes: readonly AttributeDeclaration[];
  readonly #letters = new Map<string, number>();
  readonly #gates = new Map<string, Demands>();
  readonly #formulas = new Map<string, Formula>();

  /** `counterparts` has the other policy's name for each relation whose edges both policies have. */
  constructor(
    policy: Policy,
    other: { readonly model: SystemModel; readonly counterparts: ReadonlyMap<string, string> },
    isDraft: boolean,
    work: Work,
  ) {
    this.policy = policy;
    this.#other = other.model;
    this.#counterparts = other.counterparts;
    this.#isDraft = isDraft;
    this.#work = work;
    this.#attributes = policy.model.attributes.filter(({ type }) => other.model.types.has(type));
  }

  /** The same in both policies if the same edges count: whatever its name, but not if a condition on them differs. */
  letterOf(relation: string): number {
    return entryOf(this.#letters, relation, () => {
      const { model } = this.policy;
      const counterpart = this.#counterparts.get(relation);
      if (counterpart === undefined) return this.#work.idOf('own relation', this.#isDraft, relation);
      const shared = [...model.conditionsOn(relation)].filter((one) => this.#other.conditionsOn(counterpart).has(one));
      const conditions = shared.sort().map((name) => {
        const { when = '', parameters } = model.conditions.get(name) ?? {};
        return formulaOf(when, this.#work, this.#attributes, parameters).id;
      });
      return this.#work.idOf('relation', this.#isDraft ? relation : counterpart, conditions);
    });
  }

  formula(text: string | undefined): Formula {
    if (text === undefined) return ALWAYS;
    return entryOf(this.#formulas, text, () => formulaOf(text, this.#work, this.#attributes));
  }

  gate(name: string): Demands {
    return entryOf(this.#gates, name, () => {
      const { paths, when } = this.policy.gates.get(name) as Gate;
      return this.demands(Object.fromEntries(groupBy(paths, ({ key }) => key)), this.formula(when?.text));
    });
  }

  demands(paths: Partial<Record<GatePathKey, readonly CompiledPath[]>>, when: Formula): Demands {
    const routes = (key: GatePathKey): Route[] =>
      (paths[key] ?? []).map(({ simple, automaton }) => ({ id: this.#idOf(simple), automaton, meanings: this }));
    const parts = { path: routes('path'), has: routes('has'), unless: routes('unless'), lacks: routes('lacks') };
    return { ...parts, when, id: this.#work.idOf('demands', Object.values(parts).map(idsOf), when.id) };
  }

  #idOf(path: SimplePath): number {
    const { model } = this.policy;
    const work = this.#work;
    switch (path.kind) {
      case 'self':
        return work.idOf('self');
      case 'edge':
        this.usedRelations.add(path.relation);
        return work.idOf('edge', this.letterOf(path.relation), model.direction(path.relation, path.reversed));
      case 'gate':
        return model.types.has(path.name) ? work.idOf('type', path.name) : this.gate(path.name).id;
      case 'repeat':
        return work.idOf(path.repetition, this.#idOf(path.path));
      default: {
        const parts = path.parts.map((part) => this.#idOf(part));
        return work.idOf(path.kind, path.kind === 'either' ? parts.sort() : parts);
      }
    }
  }
}
