// The lines of a diagram, as SVG paths. They are worked out for a flow from left to right, and mirrored for the other.

export type Direction = 'LR' | 'TB';

interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are of its centre. */
export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

const ARROW_ROOM = 8;
const CORNER_ROOM = 8;
/** Lines from further off meet a box nearer its corner, so that their arrows stay apart. */
const SPREAD = 70;
const LOOP_HALF_WIDTH = 8;

/** From box to box by way of some points, and straight through the label. */
export function linePath(start: Box, via: readonly Point[], labelBox: Box, end: Box, direction: Direction): string {
  const [from, label, to] = [start, labelBox, end].map((box) => flowing(box, direction)) as [Box, Box, Box];
  const onwards = Math.sign(to.x - from.x);
  const inner = via.flatMap((given): Point[] => {
    const point = flowing({ ...given, width: 0, height: 0 }, direction);
    if (point.x !== label.x) return [point];
    return [-1, 1].map((side) => ({ x: label.x + (side * onwards * label.width) / 2, y: label.y }));
  });
  const points = [
    ...port(from, inner[0] ?? to, onwards),
    ...inner,
    ...port(to, inner.at(-1) ?? from, -onwards).reverse(),
  ];
  return points
    .map((point, index) => {
      const last = points[index - 1];
      if (!last) return `M${spell([point], direction)}`;
      const middle = (last.x + point.x) / 2;
      return `C${spell([{ x: middle, y: last.y }, { x: middle, y: point.y }, point], direction)}`;
    })
    .join('');
}

/** From a box back to itself, out to its label. */
export function loopPath(node: Box, labelBox: Box, direction: Direction): string {
  const [box, label] = [flowing(node, direction), flowing(labelBox, direction)];
  const edge = box.y + box.height / 2;
  // Such a curve gets three quarters of the way to the points that pull it.
  const pull = edge + ((label.y - label.height / 2 - edge) * 4) / 3;
  const at = (offset: number, y: number): Point => ({ x: box.x + offset * LOOP_HALF_WIDTH, y });
  return `M${spell([at(-1, edge)], direction)}C${spell([at(-2.5, pull), at(2.5, pull), at(1, edge)], direction)}`;
}

/** Where a line leaves a box, and a straight piece for its arrow. */
function port(box: Box, towards: Point, side: number): Point[] {
  const reach = box.height / 2 - CORNER_ROOM;
  const y = box.y + reach * Math.tanh((towards.y - box.y) / SPREAD);
  return [0, ARROW_ROOM].map((beyond) => ({ x: box.x + side * (box.width / 2 + beyond), y }));
}

function flowing({ x, y, width, height }: Box, direction: Direction): Box {
  return direction === 'LR' ? { x, y, width, height } : { x: y, y: x, width: height, height: width };
}

function spell(points: readonly Point[], direction: Direction): string {
  return points.map(({ x, y }) => (direction === 'LR' ? `${x},${y}` : `${y},${x}`)).join(' ');
}
