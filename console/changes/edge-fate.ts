import type { Change } from '../../lib/client/index.ts';
import { type Edge, expiryOf, isLive } from '../../lib/model/edge.ts';
import type { EdgeEvent } from './edge-trace.ts';
import type { WriteChange } from './write-parts.ts';

/** What became of an edge that does not exist now. */
export type Fate =
  | { readonly kind: 'unknown' }
  | { readonly kind: 'never-added' }
  | ({ readonly added: WriteChange; readonly isDoubtful: boolean } & (
      | { readonly kind: 'removed'; readonly removed: WriteChange }
      | { readonly kind: 'expired'; readonly expires: string }
    ));

/** The log has removals that found nothing to remove. The one that counts is the first after the last addition. */
export function fateOf(events: readonly EdgeEvent[], isWhole: boolean): Fate {
  const writes = writesIn(events);
  const last = writes.findIndex(({ add }) => add.length > 0);
  const added = writes[last];
  const edge = added?.add[0];
  if (!added || !edge) return { kind: isWhole ? 'never-added' : 'unknown' };
  const isDoubtful = events.some((event) => event.change === added && event.isDoubtful);
  const removed = writes[last - 1];
  if (removed && isLiveAt(edge, removed)) return { kind: 'removed', added, removed, isDoubtful };
  return edge.expires ? { kind: 'expired', added, expires: edge.expires, isDoubtful } : { kind: 'unknown' };
}

/** The revisions of the removals that are known to have come when the edge did not exist. */
export function idleRemovals(events: readonly EdgeEvent[], isWhole: boolean): Set<number> {
  const writes = writesIn(events);
  const idle = writes.filter((write, index) => {
    const before = writes[index + 1];
    if (write.add.length > 0) return false;
    return before ? !before.add.some((edge) => isLiveAt(edge, write)) : isWhole;
  });
  return new Set(idle.map(({ revision }) => revision));
}

function writesIn(events: readonly EdgeEvent[]): WriteChange[] {
  return events.flatMap(({ change }) => (change.kind === 'write' ? [change] : []));
}

function isLiveAt(edge: Edge, { at }: Change): boolean {
  return isLive(expiryOf(edge), Date.parse(at));
}
