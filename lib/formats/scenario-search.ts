import { createHash } from 'node:crypto';
import { DEFAULT_READ_LIMITS } from '../engine/budget.ts';
import type { Graph } from '../engine/graph.ts';
import { searchActions } from '../engine/listing/action-search.ts';
import type { Candidates } from '../engine/listing/candidates.ts';
import { type EntityQuestion, soughtType } from '../engine/listing/entity-question.ts';
import { type EntityPage, searchEntities } from '../engine/listing/entity-search.ts';
import { type Edge, expiryOf, isLive } from '../model/edge.ts';
import { type Entity, typeOf } from '../model/entity.ts';
import type { Policy } from '../model/policy.ts';
import type { Listing } from './scenario-steps.ts';

export interface Found {
  /** Sorted. */
  readonly items: readonly string[];
  readonly everyone: boolean;
}

/** Runs a list step to its end, by the code that the service pages with. */
export async function search(policy: Policy, graph: Graph, edges: Iterable<Edge>, step: Listing): Promise<Found> {
  const bounds = { limits: DEFAULT_READ_LIMITS };
  if (step.list === 'actions') {
    const { actions, everyone } = await searchActions(policy, graph, step, bounds);
    return { items: actions, everyone };
  }
  const question: EntityQuestion = { sought: step.list === 'subjects' ? 'subject' : 'object', request: step };
  const ends = [...edges].flatMap((edge) => (isLive(expiryOf(edge), graph.instant) ? [edge.from, edge.to] : []));
  const known = [...new Set(ends)].filter((entity) => typeOf(entity) === soughtType(question));
  const pages: (readonly Entity[])[] = [];
  let page: EntityPage<number> | undefined;
  do {
    page = await searchEntities<number>(policy, graph, {
      question,
      bounds,
      position: page?.next,
      limit: Infinity,
      mostWalkBytes: Infinity,
      isSpent: () => false,
      checkPageDeadline: () => {},
      digest: (key) => createHash('sha256').update(key).digest('base64url'),
      scan: (position) => scanOf(known, position),
    });
    pages.push(page.entities);
  } while (page.next);
  return { items: pages.flat().sort(), everyone: page.everyone };
}

function scanOf(entities: readonly Entity[], start = 0): Candidates<number> {
  let position = start;
  return {
    get done() {
      return position >= entities.length;
    },
    get position() {
      return position;
    },
    async next(most) {
      position += most;
      return entities.slice(position - most, position);
    },
  };
}
