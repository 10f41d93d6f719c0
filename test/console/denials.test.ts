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
    ['robot:r read doc:plan', { kind: 'undeclared-type', type: 'robot' }],
  ])('its cause, for %s', async (words, expected) => {
    const [subject, action, object] = words.split(' ');
    expect(causeOfDenial(await engine.explain({ subject, action, object, context: { amount: 500 } }))).toMatchObject(
      expected,
    );
  });

  it('a deny rule, rather than an edge that would not help', async () => {
    const blocked = new Engine({ policy: SHARING_POLICY, edges: [edge('user:u', 'blocked', 'doc:d')] });
    expect(causeOfDenial(await blocked.explain(READS))).toEqual({ kind: 'deny-rule', rule: 2, principal: 'Blocked' });
  });
});

describe('the edges that are offered', () => {
  const policy = readFileSync('examples/code-hosting/policy.yaml', 'utf8');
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
