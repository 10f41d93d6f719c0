import { type DiagramEdge, type DiagramNode, type Layout, layOut } from './diagram-layout.ts';
import type { Direction } from './diagram-lines.ts';
import { outline } from './diagram-outline.ts';

export interface Room {
  readonly width: number;
  readonly height: number;
}

/** A drawing shrinks to fit while its text can be read. */
const SMALLEST_FIT = 0.75;
/** With less width than this, as on a phone, a drawing never scrolls sideways. */
const NARROW = 440;
const ROUTE_MARGIN = 12;

/** The ways to draw one graph, each laid out only when those before it do not fit. */
export class Arrangements {
  readonly #route: readonly string[];
  readonly #ways: readonly (() => Layout)[];
  readonly #made: Layout[] = [];

  /** `route` is the nodes to keep in view, with the one that matters most last. */
  constructor(
    nodes: readonly DiagramNode[],
    edges: readonly DiagramEdge[],
    direction: Direction,
    route: readonly string[],
  ) {
    this.#route = route;
    this.#ways = [
      () => layOut(nodes, edges, direction, false),
      () => layOut(nodes, edges, direction, true),
      () => layOut(nodes, edges, direction === 'LR' ? 'TB' : 'LR', true),
      () => outline(nodes, edges, route),
    ];
  }

  /** The first that fits: all of its width in a narrow room or where it has no route, and its route both ways. */
  fitted(room: Room): { readonly layout: Layout; readonly scale: number } {
    const isNarrow = room.width < NARROW;
    const hasRoute = this.#route.length > 0;
    // With room to scroll in, a whole graph says more than an outline does.
    const ways = isNarrow || hasRoute ? this.#ways : this.#ways.slice(0, -1);
    const widthFit = ({ width }: Layout): number => Math.min(1, room.width / width);
    const routeFit = (layout: Layout): number => {
      const [x, y] = this.#spans(layout);
      return hasRoute ? Math.min(room.width / (x.end - x.start), room.height / (y.end - y.start)) : 1;
    };
    // Beside a route the rest may scroll, but only once the roomy layout has been given up.
    const fits = (layout: Layout, index: number): boolean =>
      Math.min(routeFit(layout), isNarrow || !hasRoute || index === 0 ? widthFit(layout) : 1) >= SMALLEST_FIT;
    const made = (index: number): Layout => (this.#made[index] ??= (ways[index] as () => Layout)());
    const found = ways.findIndex((_, index) => fits(made(index), index));
    const layout = made(found >= 0 ? found : isNarrow || hasRoute ? ways.length - 1 : 1);
    const readable = Math.max(SMALLEST_FIT, Math.min(widthFit(layout), routeFit(layout)));
    return { layout, scale: isNarrow ? Math.min(readable, widthFit(layout)) : readable };
  }

  /** Where to scroll to: the route's last node in the middle, as far as that leaves the rest of it in view. */
  corner(layout: Layout, scale: number, room: Room): [left: number, top: number] {
    const [x, y] = this.#spans(layout);
    const along = ({ start, end, last }: Span, size: number): number => {
      const centred = last * scale - size / 2;
      const [least, most] = [end * scale - size, start * scale];
      return Math.min(Math.max(centred, Math.min(least, most)), Math.max(least, most));
    };
    return [along(x, room.width), along(y, room.height)];
  }

  #spans({ nodes }: Layout): [x: Span, y: Span] {
    const boxes = this.#route.flatMap((id) => nodes.find((node) => node.id === id) ?? []);
    const span = (centre: 'x' | 'y', size: 'width' | 'height'): Span => ({
      start: Math.min(...boxes.map((box) => box[centre] - box[size] / 2)) - ROUTE_MARGIN,
      end: Math.max(...boxes.map((box) => box[centre] + box[size] / 2)) + ROUTE_MARGIN,
      last: boxes.at(-1)?.[centre] ?? 0,
    });
    return [span('x', 'width'), span('y', 'height')];
  }
}

/** What the route covers of one axis, and where its last node is. */
interface Span {
  readonly start: number;
  readonly end: number;
  readonly last: number;
}
