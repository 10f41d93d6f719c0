import type { Change, Entity } from '../../lib/client/index.ts';
import type { EdgePattern } from '../../lib/model/edge.ts';

export type WriteChange = Extract<Change, { kind: 'write' }>;

export interface BulkRemoval {
  readonly relation: string;
  readonly entity: Entity;
  readonly side: 'from' | 'to' | 'from or to';
}

/** The feed has a symmetric relation's removal once for each end. Here it is one. */
export function bulkRemovals(patterns: readonly EdgePattern[] = []): BulkRemoval[] {
  const removals = new Map<string, BulkRemoval>();
  for (const { relation, from, to } of patterns) {
    const entity = from ?? to ?? '';
    const key = `${relation} ${entity}`;
    const side = from === undefined ? 'to' : 'from';
    removals.set(key, { relation, entity, side: removals.has(key) ? 'from or to' : side });
  }
  return [...removals.values()];
}
