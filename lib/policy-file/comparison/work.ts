import { entryOf } from '../../base/collections.ts';

const MOST_PROOF_STEPS = 600_000;
const MOST_CASE_STEPS = 20_000_000;

export class TooLarge extends Error {}

/** What both sides of one comparison share: its bounds, and a number for each meaning that it has met. */
export class Work {
  #proofSteps = MOST_PROOF_STEPS;
  #caseSteps = MOST_CASE_STEPS;
  readonly #ids = new Map<string, number>();

  /** A proof that is given up only makes the comparison report more, so it goes on without. */
  mayProve(steps = 1): boolean {
    this.#proofSteps -= steps;
    return this.#proofSteps > 0;
  }

  /** Proofs that seldom succeed must leave steps for the others. */
  get hasStepsToSpare(): boolean {
    return this.#proofSteps > MOST_PROOF_STEPS / 2;
  }

  /** For work that cannot be left out. Throws `TooLarge`. */
  spend(steps: number): void {
    this.#caseSteps -= steps;
    if (this.#caseSteps < 0) throw new TooLarge();
  }

  /** Describing what was found repeats little of the work, and must not fail. */
  finish(): void {
    this.#caseSteps = Infinity;
  }

  /** Two things get the same id only if they mean the same. */
  idOf(...parts: readonly unknown[]): number {
    return entryOf(this.#ids, JSON.stringify(parts), () => this.#ids.size);
  }
}

/** The ids of things whose order and repeats do not matter. */
export function idsOf(things: readonly { readonly id: number }[]): number[] {
  return [...new Set(things.map(({ id }) => id))].sort((a, b) => a - b);
}
