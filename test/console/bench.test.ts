import { describe, expect, it } from 'vitest';
import { Bench } from '../../console/tests/bench.ts';
import { openFiles } from '../../console/tests/open-files.ts';
import { NEW_SCENARIO } from '../../console/tests/outline.ts';
import { runSaved } from '../../console/tests/run-saved.ts';
import { describeExpected, describeOutcome, standingOf } from '../../console/tests/run-words.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { POLICY } from './office.ts';

const IN_FORCE = requireValidPolicy(POLICY);
const CSV = 'from,relation,to\nuser:ann,viewer,doc:plan\n';
const check = (subject, answer) =>
  `  - { subject: "${subject}", action: read, object: "doc:plan", expect: ${answer} }\n`;
const SCENARIO = `policy: policy.yaml\nedges: edges.csv\nsteps:\n${check('user:ann', 'allow')}`;
const file = (name, text, encoding = 'utf8') => [name, new Uint8Array(Buffer.from(text, encoding))];

function newShelf() {
  const stored = new Map();
  const shelf = {
    stored,
    isFull: false,
    get: (key) => structuredClone(stored.get(key)),
    set: (key, value) => !shelf.isFull && Boolean(stored.set(key, structuredClone(value))),
    remove: (key) => stored.delete(key),
  };
  return shelf;
}

const textsIn = (shelf) => new Bench(shelf, 's').scenarios.map(({ name, text }) => `${name} ${text}`);
const runCurrent = (bench) => runSaved({ ...bench.current, files: bench.filesOf(bench.current) }, IN_FORCE);

describe('the bench', () => {
  it("keeps both tabs' work, even if neither has heard from the other", () => {
    const shelf = newShelf();
    const shared = new Bench(shelf, 's').add('a.yaml', 'first');
    const [one, other] = [new Bench(shelf, 's'), new Bench(shelf, 's')];
    one.add('b.yaml', 'of one');
    one.edit(shared, 'edited by one');
    one.edit(shared, 'edited twice by one');
    other.edit(shared, 'edited by the other');
    other.add('B.yaml', 'of the other');
    expect(textsIn(shelf)).toEqual([
      'a.yaml edited twice by one',
      'b.yaml of one',
      'a-2.yaml edited by the other',
      'B-2.yaml of the other',
    ]);
    expect(new Bench(shelf, 'another').scenarios).toEqual([]);
  });

  it('holds what the browser will not store, says so, and stores it once it can', () => {
    const shelf = Object.assign(newShelf(), { isFull: true });
    const bench = new Bench(shelf, 's');
    const scenario = bench.add('a.yaml', 'one', [file('edges.csv', CSV)]);
    expect([bench.isKept(scenario), bench.current.text, bench.filesOf(scenario).length]).toEqual([false, 'one', 1]);
    shelf.isFull = false;
    expect(bench.isKept(bench.edit(scenario, 'two'))).toBe(true);
    expect(textsIn(shelf)).toEqual(['a.yaml two']);
  });

  it('frees the files of a deleted scenario, and brings them back on an undo', async () => {
    const shelf = newShelf();
    const bench = new Bench(shelf, 's');
    const undo = bench.remove(bench.add('a.yaml', SCENARIO, [file('edges.csv', CSV)]));
    expect([...shelf.stored.values()]).toEqual([[]]);
    undo();
    expect(standingOf(await runCurrent(new Bench(shelf, 's'))).words).toBe('1 passed, 0 failed');
  });
});

describe('opening files', () => {
  it('takes them as Windows saves them, and leaves out the policy', async () => {
    const bench = new Bench(newShelf(), 's');
    const windows = (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    const leftOut = openFiles(bench, [
      file('EDGES.CSV', windows(CSV.replaceAll(',', ';')), 'utf16le'),
      file('policy.yaml', POLICY),
      file('s.yaml', windows(SCENARIO.replace('edges.csv', '..\\data\\edges.csv')), 'utf16le'),
      file('other.csv', CSV),
      file('old.yaml', 'policy: é', 'latin1'),
    ]);
    expect(leftOut).toEqual([
      expect.stringMatching(/^policy.yaml: .*Policy view/),
      expect.stringMatching(/^other.csv: .*does not name it/),
      expect.stringMatching(/^old.yaml: .*save it as UTF-8/),
    ]);
    expect(bench.scenarios).toHaveLength(1);
    expect(standingOf(await runCurrent(bench)).words).toBe('1 passed, 0 failed');
  });

  it('asks for a file that is missing, and takes it later', async () => {
    const bench = new Bench(newShelf(), 's');
    for (const _ of [1, 2]) openFiles(bench, [file('s.yaml', SCENARIO.replace('.csv', '.yaml'))]);
    expect(await runCurrent(bench)).toEqual({ kind: 'missing', names: ['edges.yaml'] });
    expect(openFiles(bench, [file('edges.yaml', '- { from: "user:ann", relation: viewer, to: "doc:plan" }')])).toEqual(
      [],
    );
    expect(bench.scenarios).toHaveLength(1);
    expect(standingOf(await runCurrent(bench)).tone).toBe('success');
  });
});

describe('running a saved scenario', () => {
  const run = (text, policy = POLICY, csv = CSV) =>
    runSaved({ name: 's.yaml', text, files: [file('edges.csv', csv)] }, requireValidPolicy(policy), IN_FORCE);

  it('tells what the draft breaks from what fails anyway', async () => {
    const draft = POLICY.replace('"member* ; viewer"', '"member+ ; viewer"');
    const { failures, passes, warnings } = await run(
      SCENARIO + check('user:bob', 'allow') + check('user:Ann', 'deny'),
      draft,
    );
    expect(failures.map(({ step, inForce }) => [step.line, inForce])).toEqual([
      [4, 'passes'],
      [5, 'fails'],
    ]);
    expect(passes).toHaveLength(1);
    expect(warnings).toContainEqual(expect.objectContaining({ line: 6, message: expect.stringContaining('user:ann') }));
  });

  it('spells out how a list differs', async () => {
    const list = '  - { list: subjects, type: user, action: read, object: "doc:plan", expect: ["user:bob"] }\n';
    const [failure] = (await run(SCENARIO + list)).failures;
    expect([describeExpected(failure), describeOutcome(failure)]).toEqual([
      '"user:bob"',
      '"user:ann". Missing: "user:bob". Not expected: "user:ann"',
    ]);
  });

  it('gives an error its place, and never counts it or an empty scenario as a pass', async () => {
    const runs = [
      await run(SCENARIO + check('user:bob', 'alow')),
      await run(SCENARIO, POLICY, CSV.replace('viewer', 'veiwer')),
      await run(NEW_SCENARIO.text),
    ];
    expect(runs).toMatchObject([
      { errors: [{ line: 5, column: 70 }] },
      { errors: [{ message: expect.stringMatching(/^edges.csv: line 2.*viewer/) }] },
      { kind: 'empty' },
    ]);
    expect(runs.map((one) => standingOf(one).tone)).not.toContain('success');
  });
});

it('is not green for a step that passes because a name in it is misspelt', async () => {
  const text = `policy: policy.yaml\nsteps:\n${check('user:ann', 'deny').replace('read', 'raed')}`;
  expect(standingOf(await runSaved({ name: 's.yaml', text, files: [] }, IN_FORCE))).toEqual({
    tone: 'warning',
    words: '1 passed, 0 failed, 1 warning',
  });
});
