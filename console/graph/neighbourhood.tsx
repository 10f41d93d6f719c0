import type { VNode } from 'preact';
import { formatCount, printable } from '../../lib/base/text.ts';
import { type Edge, edgeKey, inSymmetricOrder } from '../../lib/model/edge.ts';
import { type Entity, idOf, isWildcard, typeOf } from '../../lib/model/entity.ts';
import { useStore } from '../shell/contexts.ts';
import { Diagram } from '../ui/diagram/diagram.tsx';
import { arrowLabel, type DiagramEdge, type DiagramNode } from '../ui/diagram/diagram-layout.ts';
import { hueOf } from '../ui/labels.tsx';
import { visible } from '../ui/words.ts';
import type { Exploration } from './exploration.ts';

const DRAWN_OF_A_LIST = 6;
const MOST_PARTS = 400;

interface Props {
  readonly exploration: Exploration;
  /** In the order of their opening. */
  readonly opened: readonly Entity[];
  linkTo(entity: Entity): string;
}

/** The opened entities with their neighbours. One box stands for the rest of a wide list. */
export function Neighbourhood({ exploration, opened, linkTo }: Props): VNode {
  const types = useStore().policy?.model.types;
  const nodes = new Map<string, DiagramNode>();
  const edges = new Map<string, DiagramEdge>();
  const draw = (entity: Entity): void => {
    const marks = [hueOf(typeOf(entity), types), opened.includes(entity) && 'opened', isWildcard(entity) && 'wildcard'];
    const [caption, label] = [printable(typeOf(entity)), visible(idOf(entity))];
    nodes.set(entity, { id: entity, caption, label, href: linkTo(entity), class: marks.filter(Boolean).join(' ') });
  };
  // In a fixed order, so that choosing another of them does not rearrange the drawing.
  for (const entity of opened.toSorted()) {
    draw(entity);
    for (const list of exploration.listsOf(entity)) {
      const { key, kind, pager, edges: listed } = list;
      const { end, symmetric, relation } = kind;
      const rest = new Map<string | undefined, Edge>();
      let restCount = 0;
      for (const [index, edge] of listed.entries()) {
        const isFollowed = opened.includes(list.farEnd(edge));
        if (index >= DRAWN_OF_A_LIST && !isFollowed) {
          rest.set(edge.condition?.name, edge);
          restCount++;
          continue;
        }
        draw(list.farEnd(edge));
        const spelt = symmetric ? inSymmetricOrder(edge) : edge;
        const { from, to } = spelt;
        edges.set(edgeKey(spelt), {
          from,
          to,
          labels: [labelOf(edge)],
          symmetric,
          class: isFollowed ? 'followed' : '',
        });
      }
      if (restCount === 0) continue;
      // A running count would lay the drawing out again for each page.
      const label = pager.isWhole ? `${formatCount(restCount)} more` : 'and more';
      nodes.set(key, { id: key, label, href: linkTo(entity), class: 'hue-none wildcard' });
      const [from, to] = end === 'from' ? [entity, key] : [key, entity];
      edges.set(key, { from, to, labels: relation ? [...rest.values()].map(labelOf) : [], symmetric, class: 'dashed' });
    }
  }
  return (
    <Diagram
      label="Diagram of the entities around"
      nodes={[...nodes.values()]}
      edges={[...edges.values()]}
      direction="LR"
      mostParts={MOST_PARTS}
      route={opened}
    />
  );
}

function labelOf({ relation, condition }: Edge): string {
  return arrowLabel(relation, condition?.name);
}
