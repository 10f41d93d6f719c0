import { compareBytes } from '../base/text.ts';
import type { Direction } from '../model/edge.ts';
import type { Entity } from '../model/entity.ts';

/** Names an adjacency list: the entities one edge of `relation` away from `entity`. */
export interface ListRef {
  readonly entity: Entity;
  readonly relation: string;
  readonly direction: Direction;
  /** Narrows the list to this one neighbour, which probes for an edge without reading the rest. */
  readonly neighbour?: Entity;
  /** Narrows the list to the neighbours that sort after this text, as UTF-8. */
  readonly after?: string;
}

export const NO_READS: readonly ListRef[] = [];

/** An array will do. In a list as one request sees it, a place may hold no one, and an entity may be in two. */
export interface Sequence {
  readonly length: number;
  at(index: number): Entity | undefined;
}

export function membersWhere(members: Sequence, isWanted: (member: Entity) => boolean): Entity[] {
  const wanted = new Set<Entity>();
  for (let index = 0; index < members.length; index++) {
    const member = members.at(index);
    if (member !== undefined && isWanted(member)) wanted.add(member);
  }
  return [...wanted];
}

export function hasMember({ members }: Neighbours): boolean {
  for (let index = 0; index < members.length; index++) if (members.at(index) !== undefined) return true;
  return false;
}

/** No relation can have this name. */
export const ATTRIBUTES = '@';

/** An entity's attributes are one more list. Its members are their names, and its payloads their values. */
export function attributesList(entity: Entity): ListRef {
  return { entity, relation: ATTRIBUTES, direction: 'out' };
}

export interface Neighbours {
  readonly members: Sequence;
  /** Beside each member that has one, as JSON: its edge's condition, or its attribute's value. Absent if none do. */
  readonly payloads?: { at(index: number): string | undefined };
  /** False while more members may follow. */
  readonly complete: boolean;
  /** While it is not complete: every member that sorts no later than this is there. They are in no order. */
  readonly through?: string;
}

export interface Lists {
  /** What has been loaded of a list so far. Does no I/O. */
  known(list: ListRef): Neighbours | undefined;
}

/** One that a list would have, but for its expiry. */
export interface ExpiredMember {
  readonly member: Entity;
  /** In milliseconds since the epoch. */
  readonly expires: number;
  readonly payload: string | undefined;
}

/** It is given milliseconds since the epoch. */
export type TimeTest<Verdict = boolean | string> = (instant: number) => Verdict;

/**
 * All that the engine knows of the graph. During one evaluation, members are only ever appended to a list.
 * Whoever supplies it must see that the lists together are one revision of the graph, or discard the result.
 */
export interface Graph extends Lists {
  /**
   * Puts a test to the instant at which the graph is seen. Edges that have expired by then are not in it. This is the
   * only way to the instant, so that whoever moves it can put the same tests again, and see whether the result stands.
   */
  judge<Verdict extends boolean | string>(test: TimeTest<Verdict>): Verdict;
  /** Loads the next page of each list, together. No list is named twice. Gives the number of items that each page cost. */
  load(lists: readonly ListRef[]): Promise<readonly number[]>;
  /** What expiry keeps out of the loaded part of a list. It is only for explanations, and may lack the older ones. */
  expired?(list: ListRef): readonly ExpiredMember[];
}

/** Equal exactly for equal lists, since no part can hold a control character. */
export function listKey({ entity, direction, relation, neighbour, after }: ListRef): string {
  return `${entity}\n${direction}\n${relation}\n${neighbour ?? ''}\n${after ?? ''}`;
}

export function distinctLists(lists: readonly ListRef[]): ListRef[] {
  return [...new Map(lists.map((list) => [listKey(list), list])).values()];
}

/** Whether a neighbour belongs in a list that may have been narrowed. */
export function admits({ neighbour, after }: ListRef, candidate: Entity): boolean {
  return (neighbour ?? candidate) === candidate && (after === undefined || compareBytes(candidate, after) > 0);
}
