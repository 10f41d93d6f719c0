import { describe, expect, it } from 'vitest';
import { IS_LONG_RUN } from '../support/run-length.ts';
import { KINDS, simulate } from './world.ts';

const DECISIONS = Number(process.env.SIMULATION_DECISIONS ?? (IS_LONG_RUN ? 40_000 : 1500));
const FIRST_SEED = Number(process.env.SIMULATION_SEED ?? 0);

const MOST_PUT_OFF_PER_WRITE = 0.5;
const MOST_OVER_BUDGET_PER_DECISION = 0.02;
/** A run goes on past its decisions for this many worlds, if something has yet to happen. */
const MOST_EXTRA_WORLDS = 30;

const fatesOf = (who) => ['crashed', 'paused', 'frozen for days'].map((fate) => `${who} ${fate}`);

/** For each kind of world: its share of the decisions, and what has to happen in every run and in a long one. */
const PLANS = {
  plain: {
    share: 0.35,
    always: [
      ...['throttled', 'reply lost', 'landed after its timeout', 'repeated by the SDK', 'stalled', 'paged early'],
      ...[...fatesOf('indexers'), 'tombstones expired'],
      ...['edge writes', 'entity removals', 'publishes', 'listings of edges', 'searches'],
      ...['guarded writes', 'guard_denied', 'decisions at the time of a commit'],
      ...['writes repeated while under way', 'writes repeated after a lost reply', 'key_reused'],
      ...['atLeast reads that asked no table', 'maxStaleMs reads that asked no table'],
    ],
    inLongRun: ['check_incomplete', 'index_lagging', 'invalid_edge', 'budget_exceeded'],
  },
  gated: {
    share: 0.3,
    always: ['writes of attributes', 'writes of conditions', 'publishes that withdraw', 'stranded_edges'],
    inLongRun: ['listings of attributes', 'condition_failed', 'migrations published', 'migrations refused'],
  },
  reshaping: {
    share: 0.15,
    always: [
      ...['writes that required an edge present', 'writes that required an edge absent', 'precondition_failed'],
      ...['moves that beat a rival', 'edges removed by a pattern', 'writes with a note'],
      ...['renames of stored edges', 'writes under a former name', 'edges listed with details'],
      ...['feeds by entity', 'feeds with the newest first', 'feeds with the oldest first'],
    ],
    inLongRun: [
      'renames undone by a rollback',
      'feeds by after',
      'feeds by neighbour',
      'feeds by since',
      'feeds by until',
    ],
  },
  crowded: {
    share: 0.1,
    always: ['writes committed in groups', 'queries that saw part of a group', 'writers crashed', 'guarded writes'],
    inLongRun: ['groups cut short', 'store_busy', 'invalid_edge', 'precondition_failed', 'deletions'],
  },
  deleting: {
    share: 0.1,
    always: [
      ...['deletions', 'stores made again', 'store_not_found', ...fatesOf('purgers')],
      ...['writers held up across a purge', 'writers of a deleted store refused', 'indexers held up across a purge'],
      ...['precondition_failed', 'edges removed by a pattern', 'renames of stored edges', 'writes with a note'],
    ],
    inLongRun: [
      ...['publishers', 'deleters', 'readers'].map((who) => `${who} held up across a purge`),
      ...['publishers of a deleted store refused', 'deleters of a deleted store refused'],
      ...['keys reused in a new store', 'unknown_revision', 'invalid_page_token'],
    ],
  },
};

/** Runs worlds of one kind until its plan is met, and gives the count of each event. */
async function totalsOf(kind) {
  const { share, always, inLongRun } = PLANS[kind];
  const totals = { decisions: 0, worlds: 0 };
  const missing = () => [...always, ...(IS_LONG_RUN ? inLongRun : [])].filter((event) => !totals[event]);
  const runWorld = async () => {
    const seed = FIRST_SEED + totals.worlds++;
    const { violations, counts } = await simulate(seed, kind);
    expect(violations, `a ${kind} world, SIMULATION_SEED=${seed}`).toEqual([]);
    expect(counts.decisions, `a ${kind} world, SIMULATION_SEED=${seed}`).toBeGreaterThan(0);
    for (const [event, count] of Object.entries(counts)) totals[event] = (totals[event] ?? 0) + count;
  };
  while (totals.decisions < DECISIONS * share) await runWorld();
  for (let extra = 0; extra < MOST_EXTRA_WORLDS && missing().length > 0; extra++) await runWorld();
  if (process.env.SIMULATION_DECISIONS) console.table({ kind, ...totals });
  expect(missing(), `what never happened in ${kind} worlds`).toEqual([]);
  return totals;
}

describe('the store under races and faults', () => {
  it(`gives ${DECISIONS} decisions, each right at its revision and as fresh as was asked`, { timeout: 0 }, async () => {
    const totals = [];
    for (const kind of Object.keys(KINDS)) totals.push(await totalsOf(kind));
    const sum = (...events) => totals.flatMap((one) => events.map((event) => one[event] ?? 0)).reduce((a, b) => a + b);
    expect(sum('default reads that asked no table')).toBe(0);
    expect(sum('budget_exceeded') / sum('decisions')).toBeLessThan(MOST_OVER_BUDGET_PER_DECISION);
    // Each refusal has a cause, but a product that is refused too often is of no use. In a quick run, one world whose
    // indexers are down for days could outweigh the rest.
    if (IS_LONG_RUN)
      expect(sum('index_lagging', 'unavailable') / sum('edge writes', 'entity removals')).toBeLessThan(
        MOST_PUT_OFF_PER_WRITE,
      );
  });

  it.each(['deleting', 'crowded'])('runs a %s world the same way from the same seed', async (kind) => {
    const run = (seed) => simulate(seed, kind, 20);
    const first = await run(7);
    expect(await run(7)).toEqual(first);
    expect(await run(8)).not.toEqual(first);
  });
});
