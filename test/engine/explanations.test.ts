import { describe, expect, it } from 'vitest';
import { describeExplanation } from '../../cli/explanation-text.ts';
import { DEFAULT_READ_LIMITS } from '../../lib/engine/budget.ts';
import { explainRequest } from '../../lib/engine/explaining/explanation.ts';
import { listKey } from '../../lib/engine/graph.ts';
import { MemoryGraph } from '../../lib/engine/memory-graph.ts';
import { checkPolicy, requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { edge, range, SHARING_POLICY } from '../support/stores.ts';

function explainer(text, edges) {
  const { policy } = requireValidPolicy(text);
  const graph = new MemoryGraph(policy.model, edges);
  return (request) => explainRequest(policy, graph, request, { limits: DEFAULT_READ_LIMITS });
}

const READS = { subject: 'user:u', action: 'read', object: 'doc:d' };

describe('a denial', () => {
  const [member, grant] = [edge('user:u', 'member', 'group:g'), edge('group:g', 'viewer', 'folder:f')];

  it.each([
    [[], 'user:u', { relation: 'viewer', reversed: false, leadsTo: 'doc:d' }],
    [[member], 'group:g', { relation: 'viewer', reversed: false, leadsTo: 'doc:d' }],
    [[member, grant], 'folder:f', { relation: 'parent', reversed: true, leadsTo: 'doc:d' }],
  ])('says how far the path got after %j', async (edges, reached, missing) => {
    const { nearMisses, decidedBy } = await explainer(SHARING_POLICY, edges)(READS);
    expect(decidedBy).toEqual({ kind: 'system-default', effect: 'deny' });
    expect(nearMisses).toMatchObject([
      {
        rule: 1,
        principal: 'Viewer',
        wouldAllowBy: [1],
        cause: 'missing-step',
        walked: edges,
        reached,
        missing,
        exhaustive: true,
      },
    ]);
  });

  it('names the type that a missing step in the middle would lead to', async () => {
    const { nearMisses } = await explainer(SHARING_POLICY.replace('member* ; viewer', 'peer ; member ; viewer'), [
      edge('user:v', 'peer', 'user:u'),
    ])(READS);
    expect(nearMisses).toMatchObject([{ reached: 'user:v', missing: { relation: 'member', leadsTo: 'group:*' } }]);
  });

  it('by a deny rule lists the rules that applied, and how the conflict was settled', async () => {
    expect(
      await explainer(SHARING_POLICY, [edge('user:u', 'viewer', 'doc:d'), edge('user:u', 'blocked', 'doc:d')])(READS),
    ).toMatchObject({
      rules: [
        { rule: 1, effect: 'allow' },
        { rule: 2, effect: 'deny' },
      ],
      decidedBy: { kind: 'rule', rule: 2, conflictResolvedBy: 'deny-override' },
      nearMisses: [],
    });
  });

  it('says when a rule was hidden by an earlier one, or cannot join the types', async () => {
    const firstMatch = SHARING_POLICY.replace('principals:\n', 'principals:\n  strategy: first-match\n').replace(
      'Member, action: enter',
      'Member, action: read',
    );
    const blockedFirst = firstMatch.replace(/( +- .*Viewer, path.*\n)( +- .*Blocked, path.*\n)/, '$2$1');
    const missesAfter = async (...edges) =>
      (await explainer(blockedFirst, [edge('user:u', 'blocked', 'doc:d'), ...edges])(READS)).nearMisses;
    expect(await missesAfter()).toMatchObject([{ cause: 'missing-step', hiddenBy: 1 }, { cause: 'wrong-types' }]);
    expect((await missesAfter(edge('user:u', 'viewer', 'doc:d')))[0]).toMatchObject({ cause: 'hidden', hiddenBy: 1 });
  });

  it('admits that it looked at only a sample of a wide graph', async () => {
    const { nearMisses } = await explainer(
      SHARING_POLICY,
      range(100).map((n) => edge('user:u', 'viewer', `folder:${n}`)),
    )(READS);
    expect(nearMisses).toMatchObject([{ exhaustive: false }]);
  });
});

describe('an explanation', () => {
  const VIEWER = edge('user:u', 'viewer', 'doc:d');

  it.each([
    [{ action: 'raed' }, ['no rule names the action "raed" (did you mean "read"?)']],
    [{ action: 'frobnicate' }, ['no rule names the action "frobnicate"']],
    [{ subject: 'user:x', object: 'doc:y' }, ['the subject "user:x" has no edges', 'the object "doc:y" has no edges']],
    [{ subject: 'user:x', context: { edges: [edge('user:x', 'member', 'group:g')] } }, []],
    [{ subject: 'robot:x' }, []],
    [{ action: 'greet' }, []],
  ])('of %j names what is unknown', async (change, expected) => {
    const request = { ...READS, ...change };
    const lines = describeExplanation(request, await explainer(SHARING_POLICY, [VIEWER])(request));
    expect(lines.filter((line) => /no rule names|no edges/.test(line))).toEqual(expected.map((line) => `  ${line}`));
  });

  it('is shown with a line that says when more principals may match', async () => {
    const explanation = await explainer(SHARING_POLICY, [VIEWER])(READS);
    const text = (more) => describeExplanation(READS, { ...explanation, ...more }).join('\n');
    expect(text({ principalsIncomplete: true })).toContain('more principals may match');
    expect(text({})).not.toContain('more principals');
  });

  it('says which steps a wildcard edge gives, whether it is stored or in the context', async () => {
    const policy = SHARING_POLICY.replace(/(viewer|blocked): \{ between: \[/g, '$&"user:* -> doc", ');
    const [everyone, noOne] = ['viewer', 'blocked'].map((relation) => edge('user:*', relation, 'doc:d'));
    const witnesses = async (edges, context?) =>
      (await explainer(policy, edges)({ ...READS, context })).matches.map(({ witness }) => witness);
    const [own, given] = [
      { ...VIEWER, reversed: false },
      { ...VIEWER, reversed: false, wildcard: true },
    ];
    expect(await witnesses([VIEWER, { ...everyone, to: 'doc:other' }])).toEqual([[own]]);
    expect(await witnesses([everyone])).toEqual([[given]]);
    expect(await witnesses([VIEWER], { edges: [noOne] })).toEqual([[own], [{ ...given, relation: 'blocked' }]]);
    expect(describeExplanation(READS, await explainer(policy, [everyone])(READS))).toContain(
      '    user:u -viewer from user:*-> doc:d',
    );
  });

  it('names it for an allow by default too', async () => {
    const explain = explainer(SHARING_POLICY.replace('system: deny', 'system: allow'), [VIEWER]);
    expect(await explain({ ...READS, action: 'Read' })).toMatchObject({
      decision: true,
      unknownNames: [{ part: 'action', name: 'Read', nearest: 'read' }],
    });
  });

  it('says nothing of edges that its budget did not let it look for', async () => {
    const { policy } = requireValidPolicy(SHARING_POLICY);
    const request = { subject: 'user:u', action: 'greet', object: 'user:v' };
    const unknownWithin = async (queries) => {
      const loaded = new Set();
      const graph = {
        instant: 0,
        known: (list) => (loaded.has(listKey(list)) ? { members: [], complete: true } : undefined),
        load: async (lists) => lists.map((list) => loaded.add(listKey(list)) && 0),
      };
      return (await explainRequest(policy, graph, request, { limits: { queries, items: 100 } })).unknownNames;
    };
    expect(await unknownWithin(100)).toHaveLength(2);
    expect(await unknownWithin(2)).toBeUndefined();
  });
});

describe('a warning', () => {
  const firstMatch = (text) => text.replace('principals:\n', 'principals:\n  strategy: first-match\n');
  const withRule = (rule, text = SHARING_POLICY) => text.replace('defaults:', `    - { ${rule} }\ndefaults:`);
  const withPath = (path, text = SHARING_POLICY) =>
    text.replace('path: peer }', `path: peer }\n    - { principal: Peer, path: "${path}" }`);
  const inOrder = SHARING_POLICY.replace('deny-override', 'first-match');

  it.each([
    [firstMatch(withPath('~peer')), /earlier rule matches first/],
    [firstMatch(withPath('member ; viewer ; ~parent | blocked')), /earlier rule matches first/],
    [
      withRule('principal: Viewer, action: read, object: "doc:secret", effect: deny', inOrder),
      /authorization rule 1 applies too/,
    ],
    [withRule('principal: Blocked, action: read, object: "doc:*", effect: allow'), /authorization rule 2 applies too/],
    [
      withRule('principal: Peer, action: wave, object: "doc:*", effect: deny'),
      /no path of "Peer" ends at the type "doc"/,
    ],
    [withPath('any').replace('{ system: deny }', '{ system: allow, subjects: { "user:banned": deny } }'), /never used/],
  ])('marks mistake %#', (text, message) => {
    expect(checkPolicy(text).warnings).toMatchObject([{ message: expect.stringMatching(message) }]);
  });

  it.each([
    withPath('~peer'),
    firstMatch(withPath('peer?')),
    firstMatch(withPath('member ; viewer ; parent')),
    withRule('principal: Viewer, action: read, object: "doc:secret", effect: deny'),
    withRule('principal: Viewer, action: [read, print], effect: allow', inOrder),
  ])('spares sound policy %#', (text) => {
    expect(checkPolicy(text).warnings).toEqual([]);
  });
});
