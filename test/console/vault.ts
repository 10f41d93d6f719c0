import { expect } from 'vitest';
import { edge } from '../support/stores.ts';

/** A policy with gates, attributes and conditions on edges. Some of its names are also keys of other sections. */
export const POLICY = `version: 1
types: [user, folder, doc, label, device]
attributes:
  folder: { inherits: { type: bool, default: true } }
  doc:
    status: { type: string }
    action: { type: any, default: { effect: none } }
    constructor: { type: int }
  device: { trusted: { type: bool } }
conditions:
  under-limit: { parameters: { amount: double, limit: double, note: string }, when: "amount <= limit" }
relations:
  parent: { between: [doc -> folder, folder -> folder] }
  viewer: { between: [user -> folder] }
  blocked: { between: [user -> folder] }
  approver: { between: [user -> doc, "user -> doc with under-limit"] }
  buyer: { between: [user -> doc with under-limit] }
  peer: { between: [user -> user, user -> user with under-limit], symmetric: true }
  holds: { between: [user -> label] }
  marked: { between: [doc -> label] }
gates:
  unblocked: { unless: blocked }
  inheriting: { when: "entity.type != 'folder' || entity.attributes.inherits" }
  not-held: { unless: holds }
  cleared: { lacks: "marked ; [not-held]" }
  filed: { has: parent }
  final: { when: "entity.attributes.status == 'final'" }
paths:
  sees: "viewer ; [unblocked] ; (~parent ; [inheriting])*"
principals:
  rules:
    - { principal: Viewer, path: "sees ; [doc] ; [cleared]" }
    - { principal: Approver, path: approver }
    - { principal: Buyer, path: "buyer ; [filed] ; [final]" }
authorizations:
  rules:
    - { principal: Viewer, action: read, effect: allow }
    - { principal: Approver, action: approve, effect: allow }
    - { principal: Buyer, action: buy, effect: allow }
defaults: { system: deny }
`;

export const limited = (plain, limit, more = {}) => ({
  ...plain,
  condition: { name: 'under-limit', parameters: { limit, ...more } },
});

export const EDGES = [
  edge('doc:plan', 'parent', 'folder:root'),
  edge('doc:pay', 'parent', 'folder:private'),
  edge('folder:private', 'parent', 'folder:root'),
  edge('doc:secret', 'parent', 'folder:root'),
  edge('doc:secret', 'marked', 'label:red'),
  edge('user:ann', 'viewer', 'folder:root'),
  edge('user:bob', 'viewer', 'folder:root'),
  edge('user:bob', 'blocked', 'folder:root'),
  edge('user:ann', 'approver', 'doc:plan'),
  limited(edge('user:bob', 'approver', 'doc:plan'), 100),
  limited(edge('user:bob', 'buyer', 'doc:loose'), 50),
  limited(edge('user:bob', 'buyer', 'doc:pay'), 50),
  limited(edge('user:ann', 'peer', 'user:bob'), 5),
];

export const ATTRIBUTES = [
  { entity: 'folder:private', attribute: 'inherits', value: false },
  { entity: 'doc:plan', attribute: 'status', value: 'final' },
  { entity: 'doc:lone', attribute: 'status', value: 'draft' },
  { entity: 'device:d1', attribute: 'trusted', value: true },
];

export async function vaultIn(service, add = [], set = []) {
  const store = await service.store([...EDGES, ...add], POLICY);
  expect((await store.write({ set: [...ATTRIBUTES, ...set] })).status).toBe(200);
  return store;
}
