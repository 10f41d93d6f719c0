import type { Graph, ListRef } from '../../engine/graph.ts';
import type { SystemModel } from '../../model/system-model.ts';

/** A stored graph under a policy's names for its relations. The lists are cached by label, so a rename keeps them warm. */
export function underNames(model: SystemModel, stored: Graph): Graph {
  if (!model.hasLabels) return stored;
  const labelled = (list: ListRef): ListRef => ({ ...list, relation: model.labelOf(list.relation) });
  return {
    known: (list) => stored.known(labelled(list)),
    load: (lists) => stored.load(lists.map(labelled)),
    expired: (list) => stored.expired?.(labelled(list)) ?? [],
    judge: (test) => stored.judge(test),
  };
}
