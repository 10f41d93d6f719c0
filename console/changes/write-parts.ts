import type { Change, Entity } from '../../lib/client/index.ts';
import { type EdgePattern, sizeOfChange } from '../../lib/model/edge.ts';

export type WriteChange = Extract<Change, { kind: 'write' }> & {
  /** The decision that let it commit. Its `id` is that of its audit record. */
  readonly guard?: { readonly id: string; readonly subject: Entity; readonly action: string; readonly object: Entity };
};

/** A write cut down to the parts that name an entity, as the service would cut it, or nothing. */
export function partsNaming(entity: Entity, change: Change): WriteChange[] {
  if (change.kind !== 'write') return [];
  const names = ({ from, to }: EdgePattern): boolean => from === entity || to === entity;
  const cut = {
    ...change,
    removeEntities: change.removeEntities.filter((removed) => removed === entity),
    removeWhere: change.removeWhere?.filter(names),
    remove: change.remove.filter(names),
    add: change.add.filter(names),
    set: change.set?.filter((value) => value.entity === entity),
  };
  return sizeOfChange(cut) > 0 ? [cut] : [];
}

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
