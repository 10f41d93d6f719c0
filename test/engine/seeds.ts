import { EXTENDED, GATED, PAPER } from '../support/random-models.ts';
import { IS_LONG_RUN } from '../support/run-length.ts';

export const LEVELS = [
  ["the paper's model", PAPER],
  ['conjunction, exclusion, conditions, expiry, wildcards and context edges', EXTENDED],
  ['gates, attributes and conditions on edges', GATED],
];

/** A case with gates takes about twice as long as another. */
const PERCENT = { [PAPER]: 40, [EXTENDED]: 40, [GATED]: 20 };

const TIMES_IN_LONG_RUN = 6;

/** One level's share of a test's seeds, of which the quick run has `quick`. `LEVEL_SEEDS` gives each level that many. */
export function seedsAt(level, first, quick) {
  const total = IS_LONG_RUN ? TIMES_IN_LONG_RUN * quick : quick;
  const length = Number(process.env.LEVEL_SEEDS ?? Math.ceil((total * PERCENT[level]) / 100));
  return Array.from({ length }, (_, index) => first + index);
}
