import { entryOf } from '../base/collections.ts';
import type { AttributeValue } from '../model/attribute.ts';
import { type Edge, expiryOf, isLive, opposite } from '../model/edge.ts';
import type { Entity } from '../model/entity.ts';
import type { SystemModel } from '../model/system-model.ts';
import {
  admits,
  attributesList,
  type ExpiredMember,
  type Graph,
  type ListRef,
  type Neighbours,
  type TimeTest,
} from './graph.ts';
import { ListMap } from './list-map.ts';

interface WholeList {
  readonly members: Entity[];
  /** It may have gaps, and be shorter than `members`. */
  payloads?: (string | undefined)[];
  readonly complete: true;
}

export const NO_NEIGHBOURS: Neighbours = { members: [], complete: true };

/** A whole graph in memory, for deciding from files. Its edges and attributes must be well formed. */
export class MemoryGraph implements Graph {
  readonly #instant: number;
  readonly #lists = new ListMap<WholeList>();
  readonly #expired = new ListMap<ExpiredMember[]>();

  constructor(
    model: SystemModel,
    edges: Iterable<Edge>,
    instant = Date.now(),
    attributes: Iterable<AttributeValue> = [],
  ) {
    this.#instant = instant;
    for (const edge of edges) {
      const { from, relation, to, condition } = edge;
      const expires = expiryOf(edge) ?? Infinity;
      const direction = model.direction(relation, false);
      const payload = condition ? JSON.stringify(condition) : undefined;
      const put = (list: ListRef, member: Entity): void => {
        if (isLive(expires, instant)) this.#append(list, member, payload);
        else entryOf(this.#expired, list, () => []).push({ member, expires, payload });
      };
      put({ entity: from, relation, direction }, to);
      put({ entity: to, relation, direction: opposite(direction) }, from);
    }
    for (const { entity, attribute, value } of attributes)
      if (value !== null) this.#append(attributesList(entity), attribute, JSON.stringify(value));
  }

  judge<Verdict>(test: TimeTest<Verdict>): Verdict {
    return test(this.#instant);
  }

  known(list: ListRef): Neighbours {
    const { entity, relation, direction, neighbour, after } = list;
    const whole = this.#lists.get({ entity, relation, direction });
    if (!whole || (neighbour === undefined && after === undefined)) return whole ?? NO_NEIGHBOURS;
    const narrowed: WholeList = { members: [], complete: true };
    for (const [index, member] of whole.members.entries())
      if (admits(list, member)) append(narrowed, member, whole.payloads?.[index]);
    return narrowed;
  }

  expired(list: ListRef): ExpiredMember[] {
    const { entity, relation, direction } = list;
    return (this.#expired.get({ entity, relation, direction }) ?? []).filter(({ member }) => admits(list, member));
  }

  /** Every list is known in full already, so a load costs nothing. */
  async load(lists: readonly ListRef[]): Promise<number[]> {
    return lists.map(() => 0);
  }

  #append(ref: ListRef, member: Entity, payload: string | undefined): void {
    append(
      entryOf(this.#lists, ref, (): WholeList => ({ members: [], complete: true })),
      member,
      payload,
    );
  }
}

function append(list: WholeList, member: Entity, payload: string | undefined): void {
  if (payload !== undefined) {
    list.payloads ??= [];
    list.payloads[list.members.length] = payload;
  }
  list.members.push(member);
}
