import { formatPair, type Pair, type SystemModel } from '../../model/system-model.ts';
import type { EdgeChange, Version } from './access-change.ts';
import type { LineOf } from './lines.ts';
import type { Side } from './side.ts';

/** Changes to the edges that a store or a request may have. `successors` names the relations that both policies have. */
export function edgeChanges(
  sides: Readonly<Record<Version, Side>>,
  successors: ReadonlyMap<string, string>,
  lines: Readonly<Record<Version, LineOf>>,
): EdgeChange[] {
  const [before, after] = [sides.before.policy.model, sides.after.policy.model];
  const changes: EdgeChange[] = [];
  const place = (version: Version, ...steps: string[]) => ({ version, line: lines[version](...steps) });
  for (const [old, relation] of successors) {
    const [was, is] = [mayBeBrought(before, old), mayBeBrought(after, relation)];
    if (was !== is) {
      const at = place(after.contextRelations ? 'after' : 'before', 'contextEdges');
      changes.push({ cause: 'contextEdges', direction: is ? 'gain' : 'loss', place: at, relation });
    }
    if (!sides.before.meanings.usedRelations.has(old) && !sides.after.meanings.usedRelations.has(relation)) continue;
    for (const [version, name, pairs] of [
      ['after', relation, pairsBeyond(after, relation, before, old)],
      ['before', old, pairsBeyond(before, old, after, relation)],
    ] as const) {
      if (pairs.length === 0) continue;
      changes.push({
        cause: 'between',
        direction: 'change',
        place: place(version, 'relations', name),
        relation,
        pairs,
      });
    }
  }
  for (const { name, formerly = [] } of before.relations.values()) {
    for (const relation of [name, ...formerly]) {
      const meant = after.renamed({ relation }).relation;
      if (meant === successors.get(name)) continue;
      if (after.relations.has(meant)) {
        const at = place('after', 'relations', meant);
        changes.push({ cause: 'name', direction: 'change', place: at, relation, meant });
      } else if (relation !== name && successors.has(name))
        changes.push({ cause: 'formerly', direction: 'loss', place: place('before', 'relations', name), relation });
    }
  }
  return changes;
}

function mayBeBrought({ contextRelations }: SystemModel, relation: string): boolean {
  return contextRelations?.has(relation) ?? true;
}

function pairsBeyond(model: SystemModel, name: string, other: SystemModel, relation: string): string[] {
  const isNew = ([from, to, condition]: Pair): boolean => !other.conditionsFor({ from, relation, to }).has(condition);
  return [...new Set(model.relations.get(name)?.between.filter(isNew).map(formatPair))];
}
