import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { causeOfDenial } from '../../console/decide/denial-cause.ts';
import { missingEdges } from '../../console/decide/missing-edges.ts';
import { lackingIn, withSample } from '../../console/question/lacking.ts';
import { Engine } from '../../lib/in-memory/index.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { edge, SHARING_POLICY } from '../support/stores.ts';
import * as vault from './vault.ts';

const READS = { subject: 'user:u', action: 'read', object: 'doc:d' };
const policyOf = (example) => readFileSync(`examples/${example}/policy.yaml`, 'utf8');
const requestOf = (words) => {
  const [subject, action, object] = words.split(' ');
  return { subject, action, object };
};
const explainIn = (policy, edges, words) =>
  new Engine({ policy, edges: edges.map((one) => edge(...one.split(' '))) }).explain(requestOf(words));
const compiled = (text) => requireValidPolicy(text).policy;

describe('a denial leads with', () => {
  const engine = new Engine({ policy: vault.POLICY, edges: vault.EDGES, attributes: vault.ATTRIBUTES });

  it.each([
    ['user:ann read doc:pay', { kind: 'near-miss', miss: { cause: 'gate-closed', gate: 'inheriting' } }],
    ['user:bob approve doc:plan', { kind: 'near-miss', miss: { cause: 'edge-condition-false' } }],
    ['user:ann approve doc:pay', { kind: 'near-miss', miss: { cause: 'missing-step' } }],
    ['user:ann read doc:none', { kind: 'unknown', name: { part: 'object' } }],
    ['user:none fly doc:none', { kind: 'unknown', name: { part: 'action' } }],
    ['label:red read doc:plan', { kind: 'no-rule' }],
    ['label:none read doc:plan', { kind: 'no-rule' }],
    ['robot:r read doc:plan', { kind: 'undeclared-type', type: 'robot' }],
  ])('its cause, for %s', async (words, expected) => {
    expect(causeOfDenial(await engine.explain({ ...requestOf(words), context: { amount: 500 } }))).toMatchObject(
      expected,
    );
  });

  it.each([
    [
      'an edge, not being the object',
      'social',
      ['user:a wrote post:p', 'user:b wrote post:q'],
      'user:a comment user:b',
      'Friend',
    ],
    [
      'the principal that may do least',
      'drive',
      ['user:a member group:g', 'file:f parent folder:x'],
      'user:a read file:f',
      'Viewer',
    ],
  ])('%s', async (_, example, edges, words, principal) => {
    const policy = policyOf(example);
    expect(causeOfDenial(await explainIn(policy, edges, words), compiled(policy))).toMatchObject({
      miss: { principal },
    });
  });

  it.each([
    ['one edge, not a longer walk that lacks more', 'all-match', 'a ; a ; b', 'b', 'Near'],
    ['a path that no earlier rule hides', 'first-match', 'b', 'a ; b', 'Far'],
  ])('%s', async (_, strategy, farPath, nearPath, principal) => {
    const policy = `version: 1
types: [user, group, doc]
relations: { a: { between: [user -> group, group -> group] }, b: { between: [group -> doc, user -> doc] }, c: { between: [user -> doc] } }
principals:
  strategy: ${strategy}
  rules:
    - { principal: Far, path: "${farPath}" }
    - { principal: Other, path: c }
    - { principal: Near, path: "${nearPath}" }
authorizations:
  rules: [{ principal: Near, action: read, effect: allow }, { principal: Far, action: read, effect: allow }]
defaults: { system: deny }`;
    const explained = await explainIn(policy, ['user:u a group:g', 'user:u c doc:d'], 'user:u read doc:d');
    expect(causeOfDenial(explained)).toMatchObject({ miss: { principal } });
  });

  it('the default that denies, where all else is allowed', async () => {
    const policy = policyOf('sharing').replace('system: deny', 'system: allow, objects: { "doc:d": deny }');
    const explained = await explainIn(policy, [], 'user:u print doc:d');
    expect(causeOfDenial(explained, compiled(policy))).toEqual({ kind: 'default', of: 'object' });
  });

  it('a deny rule, rather than an edge that would not help', async () => {
    const blocked = new Engine({ policy: SHARING_POLICY, edges: [edge('user:u', 'blocked', 'doc:d')] });
    expect(causeOfDenial(await blocked.explain(READS))).toEqual({ kind: 'deny-rule', rule: 2, principal: 'Blocked' });
  });
});

describe('the edges that are offered', () => {
  const policy = policyOf('code-hosting');
  const request = { subject: 'user:u', action: 'clone', object: 'repo:r' };
  const edges = [edge('user:u', 'member', 'team:t')];

  it('come least first, say all that they would allow, and do allow it', async () => {
    const { nearMisses } = await new Engine({ policy, edges }).explain(request);
    const offers = missingEdges(compiled(policy), request, nearMisses);
    expect(offers).toMatchObject([
      { edge: edge('user:u', 'reader', 'repo:r'), principals: ['Reader'], actions: ['clone'] },
      { edge: edge('user:u', 'writer', 'repo:r'), principals: ['Reader', 'Writer'], actions: ['clone', 'push'] },
      { edge: edge('team:t', 'reader', 'repo:r'), sharedAt: 'team:t' },
    ]);
    for (const offer of offers)
      expect(await new Engine({ policy, edges: [...edges, offer.edge] }).check(request)).toBe(true);
  });

  it.each([
    ['code-hosting', [], 'user:u clone repo:r', { provisos: [], mayGiveMore: false }],
    [
      'code-hosting',
      [],
      'user:u push repo:r',
      { provisos: [`"action.properties.branch != 'main'" is true`], mayGiveMore: true },
    ],
    ['drive', [], 'user:u read file:f', { provisos: ['"barred" does not hold'], mayGiveMore: false }],
    ['drive', [], 'user:u read folder:f', { mayGiveMore: true }],
    ['tenants', [], 'user:u read doc:d', { provisos: ['"same-tenant" holds too'] }],
    ['clearance', [], 'user:u read doc:d', { provisos: ['[cleared] is open', '[in-every-group] is open'] }],
    ['social', [], 'user:u comment user:v', { provisos: ['the subject is not Blocked'], mayGiveMore: true }],
    [
      'social',
      ['user:u friend user:v'],
      'user:u view post:p',
      { edge: { from: 'user:u' }, actions: ['comment', 'edit', 'view'] },
    ],
  ])('say what else they need and may give, in %s with %j for %s', async (example, edges, words, expected) => {
    const policy = policyOf(example);
    const { nearMisses } = await explainIn(policy, edges, words);
    expect(missingEdges(compiled(policy), requestOf(words), nearMisses)[0]).toMatchObject(expected);
  });

  it('point the right way for a reversed step, and leave open an end that could be anything', async () => {
    const text = SHARING_POLICY.replace('member* ; viewer ; ~parent*', 'viewer ; ~parent ; ~parent');
    const { nearMisses } = await new Engine({ policy: text, edges: [edge('user:u', 'viewer', 'folder:f')] }).explain(
      READS,
    );
    expect(missingEdges(compiled(text), READS, nearMisses).map(({ edge, openType }) => [edge, openType])).toEqual([
      [{ relation: 'parent', to: 'folder:f' }, 'folder'],
    ]);
  });
});

it.each([
  ["context.branch != 'main'", {}, 'context', { branch: '' }, ''],
  ['context.mfa', { context: { a: 1 } }, 'context', { a: 1, mfa: false }, 'false'],
  ['resource.properties.size < 10', {}, 'objectProperties', { size: 0 }, '0'],
  ['context.device.trusted == true', {}, 'context', { device: { trusted: false } }, 'false'],
  ["'red' in subject.properties.tags", {}, 'subjectProperties', { tags: [] }, ''],
  ['has(context.a) || context.a > 1', {}, 'context', { a: 0 }, '0'],
  ["context['__proto__'] == 'x'", {}, 'context', JSON.parse('{"__proto__": ""}'), ''],
])('fills in what %s lacks, with the cursor on its value', async (when, more, detail, expected, selected) => {
  const policy = SHARING_POLICY.replace('read, effect: allow', `read, effect: allow, when: ${JSON.stringify(when)}`);
  const request = { ...READS, ...more };
  const error = await new Engine({ policy, edges: [edge('user:u', 'viewer', 'doc:d')] })
    .explain(request)
    .catch((thrown) => thrown);
  const lacking = lackingIn(error, compiled(policy));
  const { text, start, end } = withSample(request, lacking);
  expect([lacking.detail, JSON.parse(text), text.slice(start, end)]).toEqual([detail, expected, selected]);
  expect(text.slice(0, start)).toMatch(/: ["[]?$/);
});
