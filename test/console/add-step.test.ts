import { describe, expect, it } from 'vitest';
import { decisionStep, withStep } from '../../console/tests/adding/add-step.ts';
import { appendSteps } from '../../console/tests/adding/append-steps.ts';
import { filesFor, givenFiles } from '../../console/tests/given-files.ts';
import { NEW_SCENARIO } from '../../console/tests/outline.ts';
import { graphAfter } from '../../console/tests/scenario-graph.ts';
import { Engine } from '../../lib/in-memory/index.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { readScenario } from '../../lib/scenarios/read-scenario.ts';
import { runScenario } from '../../lib/scenarios/run-scenario.ts';
import { exampleFiles } from '../../scripts/build/examples.mjs';
import { edge } from '../support/stores.ts';
import { ATTRIBUTES, EDGES, POLICY } from './vault.ts';

const EXAMPLES = exampleFiles();
const BLANK = { ...NEW_SCENARIO, files: [] };
const asking = (subject, action, object, more = {}) => ({ subject, action, object, ...more });

function storeOf(policy = POLICY, edges = EDGES, attributes = policy === POLICY ? ATTRIBUTES : []) {
  const engine = new Engine({ policy, edges, attributes });
  return Object.assign(engine, { policy: async () => ({ version: 1, text: policy }) });
}

async function added(store, request, scenario = BLANK, draft?) {
  return (await withStep(scenario, await decisionStep(store, request, await store.check(request), draft))).text;
}

async function passes(text, policy = POLICY) {
  const scenario = await readScenario(filesFor({ ...BLANK, text }), BLANK.name, requireValidPolicy(policy));
  return (await runScenario(scenario)).map(({ passed }) => passed);
}

describe('a decision as a step', () => {
  it.each(Object.keys(EXAMPLES))('can be made of every check of %s, as its graph then is', async (folder) => {
    const scenario = await readScenario(givenFiles(Object.entries(EXAMPLES[folder])), 'scenario.yaml');
    for (const [index, step] of scenario.steps.entries()) {
      if (!['allow', 'deny'].includes(step.expect) || step.at) continue;
      const { edges, attributes } = await graphAfter(scenario, index);
      const store = storeOf(scenario.policy.text, edges, attributes);
      const { subject, action, object, context, actionProperties, objectProperties } = step;
      const making = added(store, { subject, action, object, context, actionProperties, objectProperties });
      if (edges.length === 0) await expect(making).rejects.toThrow('neither the subject nor the object has an edge');
      else expect(await passes(await making, scenario.policy.text)).not.toContain(false);
    }
  });

  it.each([
    ['a gate that an attribute closes', asking('user:ann', 'read', 'doc:pay'), ' ; [inheriting]'],
    ['a gate that an edge closes', asking('user:bob', 'read', 'doc:plan'), ' ; [unblocked]'],
    ['a gate inside a gate', asking('user:ann', 'read', 'doc:secret'), ' ; [cleared]'],
    [
      'a condition on an edge',
      asking('user:bob', 'approve', 'doc:plan', { context: { amount: 101 } }),
      'amount <= limit',
    ],
  ])('fails once the policy loses %s', async (_, request, part) => {
    const text = await added(storeOf(), request);
    expect(await passes(text)).toEqual([true, true]);
    expect(await passes(text, POLICY.replace(part, part.includes('[') ? '' : 'true'))).toEqual([true, false]);
  });

  it('brings what opened a gate, which no explanation shows', async () => {
    const store = storeOf(POLICY, EDGES, [{ entity: 'doc:pay', attribute: 'status', value: 'final' }]);
    const text = await added(store, asking('user:bob', 'buy', 'doc:pay', { context: { amount: 1 } }));
    expect(text).toContain('{ from: "doc:pay", relation: parent, to: "folder:private" }');
    expect(text).toContain('expect: allow');
  });

  it('finds the rest of a blocked walk in a wide graph, and brings no more', async () => {
    const many = Array.from({ length: 300 }, (_, index) => edge(`folder:a${index}`, 'parent', 'folder:root'));
    const text = await added(storeOf(POLICY, [...EDGES, ...many]), asking('user:bob', 'read', 'doc:pay'));
    expect(text.match(/relation: \w+/g)).toHaveLength(4);
  });

  it.each(['user:a, b: "c" #d', "user: '{[*&!\\ ", 'user:\u202eé😀\u2028\uffff', 'user:<b>null</b>'])(
    'keeps the id %j, and the types of values',
    async (subject) => {
      const store = storeOf(POLICY, [edge(subject, 'approver', 'doc:1e3')]);
      const context = { a: '1', b: 1, c: 'true', d: null, 'e: f': ['no', { g: '' }], h: 1e-7 };
      const request = asking(subject, 'approve', 'doc:1e3', { context, subjectProperties: { x: '~' } });
      const text = await added(store, { ...request, context: { ...context, consistency: { atLeast: 1 } } });
      const { steps } = await readScenario(filesFor({ ...BLANK, text }), BLANK.name, requireValidPolicy(POLICY));
      expect(steps.at(-1)).toMatchObject({ ...request, expect: 'allow' });
      expect(text).not.toContain('consistency');
    },
  );

  it("leaves out expiries, and the request's own edges", async () => {
    const store = storeOf(POLICY, [{ ...edge('user:ann', 'viewer', 'folder:x'), expires: '2100-01-01T00:00:00Z' }]);
    const context = { edges: [edge('doc:new', 'parent', 'folder:x')] };
    const text = await added(store, asking('user:ann', 'read', 'doc:new', { context }));
    expect(text).not.toContain('2100');
    expect(text.match(/relation: parent/g)).toHaveLength(1);
  });

  it('fixes the time if a condition reads it', async () => {
    const store = storeOf(POLICY.replace('amount <= limit', "now > timestamp('2020-01-01T00:00:00Z')"));
    expect(await added(store, asking('user:bob', 'approve', 'doc:plan'))).toMatch(/ at: "20\d\d-/);
  });

  it('changes no earlier step, and adds no edge twice', async () => {
    const text = `${BLANK.text}  - { subject: "user:ann", action: read, object: "doc:plan", expect: deny }\n`;
    const request = asking('user:ann', 'read', 'doc:plan');
    const once = await added(storeOf(), request, { ...BLANK, text });
    expect(await passes(await added(storeOf(), request, { ...BLANK, text: once }))).toEqual([true, true, true, true]);
  });

  it.each([
    ['the other way', 'doc:loose', [edge('doc:loose', 'parent', 'folder:root')]],
    [
      'for another reason',
      'doc:loose',
      [edge('doc:loose', 'parent', 'folder:root'), edge('user:ann', 'blocked', 'folder:root')],
    ],
    ['does not run', 'doc:plan', 'edges.csv'],
  ])('is refused with "%s"', async (words, object, edges) => {
    const scenario = { ...BLANK, text: `edges: ${JSON.stringify(edges)}\n${BLANK.text}` };
    await expect(added(storeOf(), asking('user:ann', 'read', object), scenario)).rejects.toThrow(words);
  });

  it.each([
    [asking('user:ann', 'raed', 'doc:plan'), 'no rule names the action "raed"'],
    [asking('usr:ann', 'read', 'doc:plan'), 'declares no type "usr"'],
  ])('is refused if it would pass for no reason', async (request, words) => {
    await expect(added(storeOf(), request)).rejects.toThrow(words);
  });

  it('may be of an answer that only one of the draft and the policy in force gives, but not of neither', async () => {
    const draft = POLICY.replace('action: read', 'action: [read, delete]');
    const request = asking('user:ann', 'delete', 'doc:plan');
    for (const allowed of [false, true]) {
      const step = await decisionStep(storeOf(), request, allowed, draft);
      expect(step.dissent).toBe(allowed ? 'in force' : 'draft');
      const { text } = await withStep(BLANK, step);
      expect([await passes(text), await passes(text, draft)]).toEqual([
        [true, !allowed],
        [true, allowed],
      ]);
    }
    await expect(decisionStep(storeOf(), request, true)).rejects.toThrow('the store now denies');
  });
});

describe("adding to a scenario's text", () => {
  it.each([
    ['steps:\n  - a # one\n\n# two\nedges: []\n', 'steps:\n  - a # one\n  - { x: 1 }\n\n# two\nedges: []\n'],
    ['steps:\n- a', 'steps:\n- a\n- { x: 1 }\n'],
    ['steps:\n  - a:\n      b: c\n# end\n', 'steps:\n  - a:\n      b: c\n  - { x: 1 }\n# end\n'],
    ['steps:\n  - {\n      a: b,\n    }\n', 'steps:\n  - {\n      a: b,\n    }\n  - { x: 1 }\n'],
    ['---\n"steps": &all\n    - a\n...\n', '---\n"steps": &all\n    - a\n    - { x: 1 }\n...\n'],
    ['steps: # none\npolicy: p\n', 'steps: # none\n  - { x: 1 }\npolicy: p\n'],
    ['checks:\n  - a\n', 'checks:\n  - a\nsteps:\n  - { x: 1 }\n'],
    ['steps: [] # ]\n', 'steps: [{ x: 1 }] # ]\n'],
    ['steps: [\n  { a: b },\n]\n', 'steps: [\n  { a: b },\n  { x: 1 },\n]\n'],
    ['{"steps": [{"a": 1}]}', '{"steps": [{"a": 1}, {"x":1}]}'],
    ['{\n  "checks": []\n}', '{\n  "checks": [],\n  "steps": [{"x":1}]\n}'],
  ])('keeps the layout of %j', (text, expected) => {
    expect(appendSteps(text, [{ x: 1 }])).toBe(expected);
  });
});
