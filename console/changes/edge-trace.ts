import { entryOf } from '../../lib/base/collections.ts';
import { hasCode } from '../../lib/client/errors.ts';
import type { Change, Rename, StoreClient } from '../../lib/client/index.ts';
import { type Edge, fitsPattern, sizeOfChange } from '../../lib/model/edge.ts';
import type { SystemModel } from '../../lib/model/system-model.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import type { Sieve } from './change-search.ts';
import { mayBeLoggedReversed, type PresentEdge } from './present-edge.ts';
import type { WriteChange } from './write-parts.ts';

export interface EdgeEvent {
  /** Cut down to what touches the edge. */
  readonly change: Change;
  /** It names the edge the other way round, and whether the relation is symmetric could not be told. */
  readonly isDoubtful?: boolean;
  /** This publish took the name away from a relation, which has this name now. What came before is its history. */
  readonly otherRelation?: string;
}

/** What is known at one place in the log, on the way back. */
interface Trail {
  /** The relation's name there. Absent where it did not exist yet. */
  readonly relation: string | undefined;
  readonly seemsSymmetric: boolean | undefined;
  /** Those of each publish since, oldest first. */
  readonly renames: readonly (readonly Rename[])[];
}

type Step = readonly [Trail, EdgeEvent?];
type ModelOf = (version: number) => Promise<SystemModel | undefined>;

/** Picks one edge's events from the feed of its two ends, newest first, and follows its relation back through renames. */
export function edgeSieve(store: StoreClient, present: PresentEdge, signal: AbortSignal): Sieve<EdgeEvent> {
  const { asked, revision, seemsSymmetric } = present;
  let reached: Trail = { relation: asked.relation, seemsSymmetric, renames: [] };
  return async (changes) => {
    const modelOf = modelsOf(store, signal);
    const events: EdgeEvent[] = [];
    let trail = reached;
    // A later commit would contradict the present state that is shown above it.
    for (const change of changes.filter((one) => one.revision <= revision)) {
      const [before, event] =
        change.kind === 'publish' ? overPublish(trail, change) : await overWrite(trail, change, asked, modelOf);
      trail = before;
      if (event) events.push(event);
    }
    reached = trail;
    return events;
  };
}

/** An older write in the edge's own order shows that the relation is not symmetric, and so settles the doubts. */
export function settled(events: readonly EdgeEvent[]): readonly EdgeEvent[] {
  const isDirected = events.some(
    ({ change, isDoubtful }) => !isDoubtful && change.kind === 'write' && namesEdge(change),
  );
  if (!isDirected) return events;
  return events.flatMap((event) => {
    if (!event.isDoubtful || event.change.kind !== 'write') return [event];
    const change = { ...event.change, add: [], remove: [] };
    return sizeOfChange(change) > 0 ? [{ change }] : [];
  });
}

function overPublish(trail: Trail, change: Extract<Change, { kind: 'publish' }>): Step {
  const { renamed = [] } = change;
  const passed = { ...trail, renames: [renamed, ...trail.renames] };
  const taken = renamed.find(({ to }) => to === trail.relation);
  if (taken) return [{ ...passed, relation: taken.from }, { change: { ...change, renamed: [taken] } }];
  const givenUp = renamed.find(({ from }) => from === trail.relation);
  if (!givenUp) return [passed];
  const follow = (name: string, later: readonly Rename[]): string =>
    later.find(({ from }) => from === name)?.to ?? name;
  return [
    { ...passed, relation: undefined },
    { change: { ...change, renamed: [givenUp] }, otherRelation: trail.renames.reduce(follow, givenUp.to) },
  ];
}

async function overWrite(trail: Trail, change: WriteChange, { from, to }: Edge, modelOf: ModelOf): Promise<Step> {
  const { relation } = trail;
  if (relation === undefined) return [trail];
  const edge = { from, relation, to };
  const own = partsTouching(edge, change);
  const plain = sizeOfChange(own) > 0 ? { change: own } : undefined;
  if (!mayBeLoggedReversed(edge)) return [trail, plain];
  // No symmetric edge is logged in this order.
  if (namesEdge(own)) return [{ ...trail, seemsSymmetric: false }, plain];
  const reversed = partsTouching({ from: to, relation, to: from }, change);
  if (!namesEdge(reversed)) return [trail, plain];
  const isSymmetric = (await modelOf(change.policyVersion))?.isSymmetric(relation) ?? trail.seemsSymmetric;
  if (isSymmetric === false) return [trail, plain];
  const { add, remove } = reversed;
  return [trail, { change: { ...own, add, remove }, isDoubtful: isSymmetric === undefined }];
}

function partsTouching(edge: Edge, change: WriteChange): WriteChange {
  const isIt = (other: Edge): boolean => fitsPattern(edge, other);
  const patterns = change.removeWhere ?? [];
  const fitting = patterns.filter((pattern) => fitsPattern(edge, pattern));
  return {
    ...change,
    removeEntities: change.removeEntities.filter((entity) => entity === edge.from || entity === edge.to),
    // With its twin for the other end, so that it reads as it does everywhere else.
    removeWhere: patterns.filter(({ relation, from, to }) =>
      fitting.some((one) => one.relation === relation && (one.from ?? one.to) === (from ?? to)),
    ),
    remove: change.remove.filter(isIt),
    add: change.add.filter(isIt),
    set: [],
  };
}

function namesEdge({ add, remove }: WriteChange): boolean {
  return add.length + remove.length > 0;
}

/** Each version is read once. A caller with only the role write may read none. */
function modelsOf(store: StoreClient, signal: AbortSignal): ModelOf {
  const models = new Map<number, Promise<SystemModel | undefined>>();
  const read = async (version: number): Promise<SystemModel | undefined> => {
    try {
      return requireValidPolicy((await store.policy(version, { signal })).text, { isPublished: true }).policy.model;
    } catch (error) {
      if (hasCode(error, 'forbidden')) return undefined;
      throw error;
    }
  };
  return (version) => entryOf(models, version, () => read(version));
}
