import { entryOf } from '../../base/collections.ts';
import type { Transition } from '../../model/paths/automaton.ts';
import { follows, joined } from './formula.ts';
import type { Demands, Meanings, Route } from './meanings.ts';
import { idsOf, type Work } from './work.ts';

/** So that one hard pair of paths leaves steps for the others. */
const MOST_STEPS_FOR_A_PATH = 50_000;

/** A walk along the narrow path, as far as it has come. */
interface Position {
  readonly state: number;
  readonly type: string;
  /** The gates that it has passed since its last edge, which therefore hold where it stands. */
  readonly passed: readonly Demands[];
  /** Where the same edges can have led in the wide paths: `state * wides.length + index`. */
  readonly reached: readonly number[];
}

/** Proves that one thing holds whenever another does. False means only that no proof was found. */
export class Inclusion {
  readonly #work: Work;
  readonly #known = new Map<Route, Map<string, boolean>>();

  constructor(work: Work) {
    this.#work = work;
  }

  /** Whether `wide` is met whenever all of `given` are. */
  meets(given: readonly Demands[], wide: Demands): boolean {
    if (given.some(({ id }) => id === wide.id)) return true;
    const hasAll = (key: 'path' | 'has'): boolean =>
      wide[key].every((route) => given.some((one) => one[key].some((own) => this.includes(own, [route]))));
    return this.meetsExceptPaths(given, wide) && hasAll('path') && hasAll('has');
  }

  meetsExceptPaths(given: readonly Demands[], wide: Demands): boolean {
    const excludesAll = (key: 'unless' | 'lacks'): boolean => {
      const excluded = given.flatMap((one) => one[key]);
      return wide[key].every((route) => this.includes(route, excluded));
    };
    const conditions = given.map(({ when }) => when);
    return (
      follows(joined('&&', conditions, this.#work), wide.when, this.#work) &&
      excludesAll('unless') &&
      excludesAll('lacks')
    );
  }

  /** Whether each walk that fits `narrow`, and that its policy's types permit, fits one of `wides`. */
  includes(narrow: Route, wides: readonly Route[]): boolean {
    if (wides.some(({ id }) => id === narrow.id)) return true;
    const known = entryOf(this.#known, narrow, () => new Map<string, boolean>());
    return entryOf(known, idsOf(wides).join(), () => this.#work.mayProve() && this.#search(narrow, wides));
  }

  /** The subset construction, run only along the narrow path's walks. */
  #search({ automaton, meanings }: Route, wides: readonly Route[]): boolean {
    const { model } = meanings.policy;
    const wideAt = (at: number): Route => wides[at % wides.length] as Route;
    const stateAt = (at: number): number => Math.floor(at / wides.length);
    let steps = 0;
    const onFrom = (at: number, takes: (move: Transition, wide: Meanings) => boolean): number[] => {
      const moves = wideAt(at).automaton.transitionsFrom.get(stateAt(at)) ?? [];
      steps += 1 + moves.length;
      return moves.flatMap((move) =>
        takes(move, wideAt(at).meanings) ? move.to * wides.length + (at % wides.length) : [],
      );
    };
    const positions = new Map<string, Position>();
    const reach = (state: number, type: string, passed: readonly Demands[], from: readonly number[]): void => {
      const isFree = ({ edge, gate }: Transition, wide: Meanings): boolean => {
        if (gate === undefined) return !edge;
        return wide.policy.model.types.has(gate) ? gate === type : this.meets(passed, wide.gate(gate));
      };
      const closure = new Set(from);
      for (const at of closure) for (const next of onFrom(at, isFree)) closure.add(next);
      const reached = [...closure].sort();
      positions.set(`${state} ${type} ${idsOf(passed)} ${reached}`, { state, type, passed, reached });
      steps++;
    };

    const starts = wides.map((wide, index) => wide.automaton.start * wides.length + index);
    for (const type of model.types) reach(automaton.start, type, [], starts);
    let charged = 0;
    for (const { state, type, passed, reached } of positions.values()) {
      if (!this.#work.mayProve(steps - charged + 1) || steps > MOST_STEPS_FOR_A_PATH) return false;
      charged = steps;
      if (state === automaton.accept && !reached.some((at) => stateAt(at) === wideAt(at).automaton.accept))
        return false;
      for (const { to, edge, gate } of automaton.transitionsFrom.get(state) ?? []) {
        if (++steps > MOST_STEPS_FOR_A_PATH) break;
        if (!edge) {
          if (gate === undefined || gate === type) reach(to, type, passed, reached);
          else if (!model.types.has(gate)) reach(to, type, [...new Set([...passed, meanings.gate(gate)])], reached);
          continue;
        }
        const [letter, direction] = [meanings.letterOf(edge.relation), model.direction(edge.relation, edge.reversed)];
        // A symmetric step takes an edge from either end, and the other policy may tell the two apart.
        for (const way of direction === 'both' ? ['out', 'in'] : [direction]) {
          const takesIt = ({ edge: step }: Transition, wide: Meanings): boolean =>
            step !== undefined &&
            wide.letterOf(step.relation) === letter &&
            [way, 'both'].includes(wide.policy.model.direction(step.relation, step.reversed));
          const next = reached.flatMap((at) => onFrom(at, takesIt));
          for (const neighbour of model.neighbourTypes(type, edge.relation, direction)) reach(to, neighbour, [], next);
        }
      }
    }
    return steps <= MOST_STEPS_FOR_A_PATH;
  }
}
