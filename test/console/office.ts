import { edge } from '../support/stores.ts';

export const POLICY = `version: 1
types: [user, group, doc]
relations:
  member: { between: [user -> group, group -> group] }
  viewer: { between: [user -> doc, group -> doc, "user:* -> doc"] }
  blocked: { between: [user -> doc] }
  peer: { between: [user -> user], symmetric: true }
principals:
  rules:
    - { principal: Viewer, path: "member* ; viewer", unless: blocked }
    - { principal: Helper, path: "peer ; viewer", when: "has(context.mfa)" }
authorizations:
  rules:
    - { principal: Viewer, action: read, effect: allow }
    - { principal: Helper, action: comment, effect: allow }
defaults: { system: deny }
`;

export const EDGES = [
  edge('user:alice', 'member', 'group:design'),
  edge('group:design', 'member', 'group:staff'),
  edge('group:staff', 'viewer', 'doc:plan'),
  edge('user:bob', 'viewer', 'doc:plan'),
  edge('user:carol', 'member', 'group:sales'),
  edge('user:dan', 'member', 'group:staff'),
  edge('user:dan', 'blocked', 'doc:plan'),
  edge('user:erin', 'peer', 'user:bob'),
  edge('user:*', 'viewer', 'doc:readme'),
];
