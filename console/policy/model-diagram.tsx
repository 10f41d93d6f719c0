import type { VNode } from 'preact';
import { entryOf } from '../../lib/base/collections.ts';
import { isWildcard, typeOfKind } from '../../lib/model/entity.ts';
import { formatPair, type SystemModel } from '../../lib/model/system-model.ts';
import { Diagram } from '../ui/diagram/diagram.tsx';
import { arrowLabel, type DiagramEdge } from '../ui/diagram/diagram-layout.ts';
import { hueOf } from '../ui/labels.tsx';

/** It is drawn again as one types, and a dense graph is slow to lay out. */
const MOST_PARTS = 100;

/** The permitted-relationship graph, drawn and as a list. Relations between the same two types share one arrow. */
export function ModelDiagram({ model }: { model: SystemModel }): VNode {
  const relations = [...model.relations.values()];
  const arrows = new Map<string, DiagramEdge & { labels: string[] }>();
  for (const { name, between, symmetric } of relations) {
    for (const [from, to, condition] of between) {
      const { labels } = entryOf(arrows, `${from} ${to} ${symmetric}`, () => ({ from, to, symmetric, labels: [] }));
      const label = arrowLabel(name, condition);
      if (!labels.includes(label)) labels.push(label);
    }
  }
  const kinds = new Set([...model.types, ...[...arrows.values()].map(({ from }) => from)]);
  const nodes = [...kinds].map((kind) => ({
    id: kind,
    label: kind,
    class: `${hueOf(typeOfKind(kind), model.types)} ${isWildcard(kind) ? 'wildcard' : ''}`,
  }));
  return (
    <>
      <Diagram
        label="Diagram of the permitted relationships"
        nodes={nodes}
        edges={[...arrows.values()]}
        direction="TB"
        mostParts={MOST_PARTS}
      />
      <details>
        <summary>As a list</summary>
        <dl class="facts">
          {relations.map(({ name, between, symmetric }) => (
            <div key={name}>
              <dt>
                <code>{name}</code>
              </dt>
              <dd>{between.map((pair) => formatPair(pair).replace(' -> ', symmetric ? ' ↔ ' : ' → ')).join(', ')}</dd>
            </div>
          ))}
        </dl>
      </details>
    </>
  );
}
