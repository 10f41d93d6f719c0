import dagre from '@dagrejs/dagre';
import { appendTo } from '../../../lib/base/collections.ts';
import { type Box, type Direction, linePath, loopPath } from './diagram-lines.ts';

export interface DiagramNode {
  readonly id: string;
  readonly label: string;
  /** A smaller line above the label. */
  readonly caption?: string;
  readonly class: string;
  readonly href?: string;
}

export interface DiagramEdge {
  readonly from: string;
  readonly to: string;
  /** Each from `arrowLabel`. */
  readonly labels: readonly string[];
  readonly symmetric?: boolean;
  readonly class?: string;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly (DiagramNode & Box)[];
  readonly edges: readonly (DiagramEdge & Box & { readonly path: string })[];
}

export const LINE_HEIGHT = 15;
/** Drawings are set in a fixed-width font of 12 pixels, so nothing has to be measured. */
const CHARACTER_WIDTH = 7.25;
const LONGEST_LABEL = 28;

export function shortened(text: string): string {
  const characters = [...text];
  return characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join('')}…` : text;
}

/** The two names are shortened apart, so that a long relation cannot push its condition out of sight. */
export function arrowLabel(relation: string, condition: string | undefined): string {
  return condition === undefined ? shortened(relation) : `${shortened(relation)} with ${shortened(condition)}`;
}

export function onTwoLines(label: string): string[] {
  return label.split(/ (?=with )/);
}

export function nodeSize({ label, caption }: DiagramNode): Pick<Box, 'width' | 'height'> {
  return { width: widthOf([label, caption ?? ''].map(shortened)) + 28, height: caption ? 44 : 34 };
}

export function labelSize(labels: readonly string[]): Pick<Box, 'width' | 'height'> {
  return { width: widthOf(labels) + 8, height: labels.length * LINE_HEIGHT + 2 };
}

/** A tight layout has shorter arrows, and a condition on a line of its own. */
export function layOut(
  nodes: readonly DiagramNode[],
  given: readonly DiagramEdge[],
  direction: Direction,
  isTight: boolean,
): Layout {
  const edges = withOneLoopEach(given).map((edge) =>
    isTight ? { ...edge, labels: edge.labels.flatMap(onTwoLines) } : edge,
  );
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({
    rankdir: direction,
    nodesep: direction === 'LR' ? 14 : 20,
    edgesep: 14,
    ranksep: isTight ? 52 : direction === 'LR' ? 110 : 84,
    marginx: 16,
    marginy: 16,
  });
  // Users' ids would become the library's property names, so it is given numbers.
  const names = new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
  const nameOf = (id: string): string => names.get(id) ?? '';
  for (const node of nodes) graph.setNode(nameOf(node.id), nodeSize(node));
  for (const [index, { from, to, labels }] of edges.entries())
    graph.setEdge(nameOf(from), nameOf(to), { ...labelSize(labels), labelpos: 'c' }, `e${index}`);
  dagre.layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  const boxFor = (id: string): Box => boxOf(graph.node(nameOf(id)));
  return {
    width,
    height,
    nodes: nodes.map((node) => ({ ...node, ...boxFor(node.id) })),
    edges: edges.map((edge, index) => {
      const placed = graph.edge(nameOf(edge.from), nameOf(edge.to), `e${index}`);
      const label = boxOf(placed);
      const path =
        edge.from === edge.to
          ? loopPath(boxFor(edge.from), label, direction)
          : linePath(boxFor(edge.from), (placed.points ?? []).slice(1, -1), label, boxFor(edge.to), direction);
      return { ...edge, ...label, path };
    }),
  };
}

/** A node's loops would lie on one another. */
function withOneLoopEach(edges: readonly DiagramEdge[]): DiagramEdge[] {
  const loops = new Map<string, DiagramEdge[]>();
  for (const edge of edges) if (edge.from === edge.to) appendTo(loops, edge.from, edge);
  const joined = [...loops].map(([id, own]) => {
    const symmetric = own.every((loop) => loop.symmetric);
    const labels = own.flatMap((loop) =>
      loop.labels.map((label) => (loop.symmetric && !symmetric ? `${label} (both ways)` : label)),
    );
    return { from: id, to: id, labels, symmetric };
  });
  return [...edges.filter(({ from, to }) => from !== to), ...joined];
}

function widthOf(lines: readonly string[]): number {
  // Characters beyond the alphabets, such as Chinese ones and emoji, take about two places.
  const places = (line: string): number => [...line.replace(/[^\0-\u10ff…]/gu, '--')].length;
  return Math.max(0, ...lines.map(places)) * CHARACTER_WIDTH;
}

function boxOf({ x = 0, y = 0, width = 0, height = 0 }: Partial<Box>): Box {
  return { x, y, width, height };
}
