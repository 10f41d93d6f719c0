import { Maximize, ZoomIn, ZoomOut } from 'lucide-preact';
import type { VNode } from 'preact';
import { useId, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Scrolling } from '../dialog.tsx';
import { Arrangements, type Room } from './diagram-fit.ts';
import { type DiagramEdge, type DiagramNode, type Layout, LINE_HEIGHT, shortened } from './diagram-layout.ts';
import type { Direction } from './diagram-lines.ts';

interface Props {
  readonly label: string;
  readonly nodes: readonly DiagramNode[];
  readonly edges: readonly DiagramEdge[];
  readonly direction: Direction;
  /** With more nodes and edges than this, nothing is drawn. */
  readonly mostParts: number;
  /** The nodes that were opened on the way, which are kept in view. The last is the current one. */
  readonly route?: readonly string[];
}

const ZOOM_STEP = 1.25;
/** The strip at the top that the zoom buttons lie on, as in the style sheet. */
const BUTTONS_HEIGHT = 36;

export function Diagram({ label, nodes, edges, direction, mostParts, route = [] }: Props): VNode {
  const isTooLarge = nodes.length + edges.length > mostParts;
  const shape = JSON.stringify([nodes, edges, direction, route]);
  const arrangements = useMemo(() => new Arrangements(nodes, edges, direction, route), [shape]);
  const frame = useRef<HTMLDivElement>(null);
  const [room, setRoom] = useState<Room>();
  const [zoom, setZoom] = useState<number>();
  useLayoutEffect(() => {
    const view = frame.current?.firstElementChild as HTMLElement;
    // Where the frame grows with its drawing, the room is the most that it may grow to.
    const measure = (): void => {
      const height = Number.parseFloat(getComputedStyle(view).maxHeight) || view.offsetHeight;
      setRoom({ width: view.clientWidth - 1, height: height - BUTTONS_HEIGHT });
    };
    const observer = new ResizeObserver(measure);
    observer.observe(view, { box: 'border-box' });
    measure();
    return () => observer.disconnect();
  }, []);
  const fitted = room && room.width > 0 && !isTooLarge ? arrangements.fitted(room) : undefined;
  const layout = fitted?.layout;
  const wholeWidth = Math.min(1, (room?.width ?? 1) / (layout?.width || 1));
  const scale = zoom ?? fitted?.scale ?? 1;
  const current = route.at(-1);
  useLayoutEffect(() => {
    if (!layout || !room || current === undefined) return;
    frame.current?.firstElementChild?.scrollTo(...arrangements.corner(layout, scale, room));
  }, [layout, scale, room?.width, room?.height]);
  return (
    <div class="diagram" ref={frame}>
      <Scrolling class="canvas" label={label}>
        {layout && <Drawing layout={layout} scale={scale} current={current} />}
        {isTooLarge && <p class="muted">This is too much to draw. The list has all of it.</p>}
      </Scrolling>
      <div class="zoom">
        <button
          type="button"
          class="icon"
          aria-label="Zoom out"
          onClick={() => setZoom(Math.max(0.1, scale / ZOOM_STEP))}
        >
          <ZoomOut />
        </button>
        <button type="button" class="icon" aria-label="Zoom in" onClick={() => setZoom(Math.min(3, scale * ZOOM_STEP))}>
          <ZoomIn />
        </button>
        <button type="button" class="icon" aria-label="Fit the width" onClick={() => setZoom(wholeWidth)}>
          <Maximize />
        </button>
      </div>
    </div>
  );
}

function Drawing({ layout, scale, current }: { layout: Layout; scale: number; current?: string }): VNode {
  const { width, height, nodes, edges } = layout;
  const arrow = useId();
  return (
    // biome-ignore lint/a11y/noSvgWithoutTitle: its region has the name, and a title would be a tooltip over all of it
    <svg viewBox={`0 0 ${width} ${height}`} width={width * scale} height={height * scale}>
      <marker
        id={arrow}
        viewBox="0 0 10 10"
        refX="9"
        refY="5"
        markerWidth="6.5"
        markerHeight="6.5"
        orient="auto-start-reverse"
      >
        <path d="M0,1 10,5 0,9z" />
      </marker>
      {edges.map((edge) => (
        <path
          key={edge.path}
          class={`line ${edge.class ?? ''}`}
          d={edge.path}
          marker-end={edge.class === 'trunk' ? undefined : `url(#${arrow})`}
          marker-start={edge.symmetric ? `url(#${arrow})` : undefined}
        />
      ))}
      {edges
        .filter(({ labels }) => labels.length > 0)
        .map(({ path, x, y, width, height, labels }) => (
          <g key={path} class="line-label" transform={`translate(${x} ${y})`}>
            <rect x={-width / 2} y={-height / 2} width={width} height={height} rx="4" />
            {labels.map((text, index) => (
              <text key={index} y={(index - (labels.length - 1) / 2) * LINE_HEIGHT}>
                {text}
              </text>
            ))}
          </g>
        ))}
      {nodes.map(({ id, href, label, caption, x, y, width, height, ...node }, index) => {
        // An outline may draw a node twice. The first keeps its key, and so the focus.
        const key = nodes.findIndex((other) => other.id === id) === index ? id : index;
        const Tag = href ? 'a' : 'g';
        return (
          <Tag key={key} class={`node ${node.class}`} href={href} aria-current={id === current || undefined}>
            <title>{caption ? `${caption}:${label}` : label}</title>
            <rect x={x - width / 2} y={y - height / 2} width={width} height={height} rx="9" />
            {caption && (
              <text class="caption" x={x} y={y - 8}>
                {shortened(caption)}
              </text>
            )}
            <text x={x} y={caption ? y + 8 : y}>
              {shortened(label)}
            </text>
          </Tag>
        );
      })}
    </svg>
  );
}
