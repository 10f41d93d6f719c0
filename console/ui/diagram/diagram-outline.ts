import { type DiagramEdge, type DiagramNode, type Layout, labelSize, nodeSize, onTwoLines } from './diagram-layout.ts';

const MARGIN = 16;
/** How far into a box its line down starts. */
const TRUNK = MARGIN + 18;
const ROW_GAP = 8;
const LINE_ROOM = 18;

/**
 * A drawing that grows only downwards. Each arrow gets a row under the box that it hangs from, with a copy of the box
 * at its other end. With a route, its boxes are joined in a column, and only the last has rows.
 */
export function outline(
  nodes: readonly DiagramNode[],
  given: readonly DiagramEdge[],
  route: readonly string[],
): Layout {
  const edges = given.map((edge) => ({ ...edge, labels: edge.labels.flatMap(onTwoLines) }));
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const placed: Layout['nodes'][number][] = [];
  const lines: Layout['edges'][number][] = [];
  let bottom = MARGIN;
  const place = (id: string, left: number, least = 0): number => {
    const node = byId.get(id) as DiagramNode;
    const { width, height } = nodeSize(node);
    const y = bottom + Math.max(height, least) / 2;
    placed.push({ ...node, width, height, x: left + width / 2, y });
    bottom += Math.max(height, least);
    return y;
  };
  const draw = (edge: DiagramEdge, start: string, points: readonly string[], left: number, y: number): void => {
    const size = labelSize(edge.labels);
    const path = `M${(edge.from === start ? points : points.toReversed()).join('L')}`;
    lines.push({ ...edge, ...size, x: left + size.width / 2, y, path });
  };
  const hang = (id: string, own: readonly DiagramEdge[]): void => {
    const top = bottom;
    const column = TRUNK + 2 * LINE_ROOM + Math.max(0, ...own.map(({ labels }) => labelSize(labels).width));
    for (const edge of own) {
      bottom += ROW_GAP;
      const y = place(edge.from === id ? edge.to : edge.from, column, labelSize(edge.labels).height);
      // Rows share their line down, so an arrow that points back has its head in its own row.
      const isOutwards = edge.from === id && !edge.symmetric;
      if (!isOutwards)
        lines.push({
          ...edge,
          labels: [],
          class: 'trunk',
          symmetric: false,
          x: 0,
          y,
          width: 0,
          height: 0,
          path: `M${TRUNK},${top}V${y}`,
        });
      const points = [...(isOutwards ? [`${TRUNK},${top}`] : []), `${TRUNK},${y}`, `${column},${y}`];
      draw(edge, id, points, TRUNK + LINE_ROOM, y);
    }
  };

  const joins = (edge: DiagramEdge, one?: string, other?: string): boolean =>
    (edge.from === one && edge.to === other) || (edge.from === other && edge.to === one);
  for (const [index, id] of route.entries()) {
    place(id, MARGIN);
    const next = route[index + 1];
    if (next === undefined) {
      hang(
        id,
        edges.filter((edge) => [edge.from, edge.to].includes(id) && !joins(edge, id, route[index - 1])),
      );
      break;
    }
    const steps = edges.filter((edge) => joins(edge, id, next));
    const top = bottom;
    bottom += LINE_ROOM + labelSize(steps.flatMap(({ labels }) => labels)).height;
    let labelTop = top + LINE_ROOM / 2;
    for (const [count, edge] of steps.entries()) {
      const [x, { height }] = [TRUNK + count * ROW_GAP, labelSize(edge.labels)];
      draw(edge, id, [`${x},${top}`, `${x},${bottom}`], TRUNK + steps.length * ROW_GAP, labelTop + height / 2);
      labelTop += height;
    }
  }
  for (const { id } of route.length > 0 ? [] : nodes) {
    const own = edges.filter(({ from }) => from === id);
    if (own.length === 0 && edges.some(({ to }) => to === id)) continue;
    place(id, MARGIN);
    hang(id, own);
    bottom += MARGIN;
  }
  const width = Math.max(0, ...[...placed, ...lines].map(({ x, width }) => x + width / 2)) + MARGIN;
  return { width, height: bottom + MARGIN, nodes: placed, edges: lines };
}
