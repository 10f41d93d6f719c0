import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { createProgram } from '../../cli/program.ts';
import { runCommand } from '../support/command.ts';
import { temporaryFolder, useService } from '../support/service.ts';
import { edge, SHARING_POLICY } from '../support/stores.ts';

const service = useService({
  tokens: { writer: { sub: 'writer', scope: 'pathgate/write' }, asker: { sub: 'asker', scope: 'pathgate/decide' } },
});
const unaudited = useService({ settings: { PATHGATE_AUDIT_MODE: 'stdout' } });
const folder = temporaryFolder();
afterAll(() => rmSync(folder, { recursive: true }));

const [POLICY, EDGES] = ['examples/drive/policy.yaml', 'examples/drive/edges.csv'];
const FROM_FILES = ['--policy', POLICY, '--edges', EDGES];

function saved(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** Runs a line, split at spaces, and then more words, on a store. */
function commandsFor(store, env = {}) {
  const run = (line, ...words) =>
    runCommand(['--store', store.name, ...line.split(' '), ...words], { PATHGATE_URL: service.host.url, ...env });
  return Object.assign(run, { json: async (...args) => JSON.parse((await run(...args, '--json')).stdout) });
}

async function drive() {
  const pathgate = commandsFor(await service.store([], readFileSync(POLICY, 'utf8')));
  expect((await pathgate('edges import', EDGES)).status).toBe(0);
  return pathgate;
}

describe('asking', () => {
  it('gets the same from the service and from files', async () => {
    const pathgate = await drive();
    for (const [line, status, stdout] of [
      ['check user:ann write file:logo', 0, 'allow  user:ann  write  file:logo\n'],
      ['check user:bob download file:logo', 1, /^deny/],
      ['check user:bob download file:logo --context {"managed":true}', 0, /^allow/],
      ['check usr:bob read file:logo', 1, /^deny .*\(.*usr.*\)\n$/],
      ['check bob read file:logo', 2, ''],
      ['check user:* read file:press-kit', 2, ''],
      [
        'explain user:ann read file:logo',
        0,
        /user:ann -member-> group:design -editor-> folder:brand <-parent- file:logo/,
      ],
      ['explain user:eve read file:press-kit', 1, /excluded by barred\n +user:eve -blocked-> folder:brand <-parent- /],
      ['list subjects user write file:logo', 0, 'user:ann\n'],
      ['list subjects user:* read file:press-kit', 0, 'user:ann\nuser:bob\nuser:*\n'],
      ['list objects user:ann write file', 0, 'file:logo\nfile:press-kit\n'],
      ['list objects user:eve read file', 0, ''],
      ['list actions user:bob file:logo --context {"managed":true}', 0, 'download\nread\n'],
    ]) {
      const answer = await pathgate(line);
      expect(answer, line).toMatchObject({
        status,
        stdout: stdout instanceof RegExp ? expect.stringMatching(stdout) : stdout,
      });
      expect(await pathgate(line, ...FROM_FILES), line).toMatchObject({ status, stdout: answer.stdout });
    }
    expect(await pathgate.json('check user:ann read file:logo')).toMatchObject({ decision: true, revision: 2 });
    expect(await pathgate.json('list subjects user read file:press-kit')).toMatchObject({ everyone: true });
    expect((await pathgate('check user:bob read file:logo --at 2100-01-01', ...FROM_FILES)).status).toBe(1);
  });

  it('says when a list is empty because of an undeclared type', async () => {
    const store = await service.store();
    const pathgate = commandsFor(store);
    const stderr = 'None: the policy declares no type "docs" (did you mean "doc"?)\n';
    expect(await pathgate('list objects user:u read docs')).toEqual({ status: 0, stdout: '', stderr });
    expect((await pathgate.json('list subjects read user file:logo', ...FROM_FILES)).reason).toMatch(/no type "read"/);
    const asker = commandsFor(store, { PATHGATE_TOKEN: 'asker' });
    expect(await asker('list actions usr:u doc:d')).toEqual({ status: 0, stdout: '', stderr: 'None.\n' });
  });

  it('reads every time on the line in --time-zone', async () => {
    const pathgate = await drive();
    const inTokyo = ['--time-zone', 'Asia/Tokyo'];
    // Bob's edge ends at midnight in UTC, nine hours after that day begins in Tokyo.
    expect((await pathgate('check user:bob read file:logo --at 2100-01-01', ...FROM_FILES, ...inTokyo)).status).toBe(0);
    expect((await pathgate('edges add user:a viewer file:b --expires 2100-01-01T09:00', ...inTokyo)).stdout).toContain(
      'until 2100-01-01T00:00:00.000Z',
    );
    expect((await pathgate('audit tail --since 2020-01-01T09:00', ...inTokyo)).status).toBe(0);
  });

  it.each([
    ['check user:u read doc:d', { PATHGATE_TOKEN: '' }, /PATHGATE_TOKEN is not set/],
    ['check user:u read doc:d', { PATHGATE_TOKEN: 'wrong' }, /401.*PATHGATE_TOKEN/],
    ['check user:u read doc:d', { PATHGATE_URL: 'nonsense' }, /must be http.*PATHGATE_URL/],
    ['check user:u read doc:d', {}, /no store "absent"/],
    ['check user:u read', {}, /missing required argument 'object'/],
    ['check user:u read doc:d --context [1]', {}, /must be a JSON object/],
    ['check user:u read doc:d --edges edges.csv', {}, /need --policy/],
    [`check user:u read doc:d --policy ${POLICY} --edges examples/rbac/edges.csv`, {}, /edges.csv: line 3: /],
    ['list subjects user:u read doc:d', {}, /must be a type/],
    ['policy validate absent.yaml', {}, /^absent.yaml: no such file\n$/],
    ['edges remove user:u viewer', {}, /give either/],
    ['edges add user:u viewer doc:d --expires 1/2/2030', {}, /ambiguous/],
    [`check user:u read doc:d --policy ${POLICY} --time-zone CET`, {}, /not a time zone/],
    ['edges', {}, /Usage/],
  ])('%s with %j is an error', async (line, env, message) => {
    const stderr = expect.stringMatching(message);
    expect(await commandsFor({ name: 'absent' }, env)(line)).toEqual({ status: 2, stdout: '', stderr });
  });
});

describe('pathgate policy', () => {
  it('validates a file as people save it, with no service', async () => {
    const pathgate = commandsFor({ name: 'absent' }, { PATHGATE_TOKEN: '' });
    const windows = Buffer.from(`\uFEFF${SHARING_POLICY.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect((await pathgate('policy validate', saved('policy.yaml', windows))).status).toBe(0);
    const bad = saved('bad.yaml', SHARING_POLICY.replaceAll('member*', 'membr*'));
    const stderr = expect.stringMatching(/bad.yaml: line 11, .*\n.*bad.yaml: line 12, /);
    expect(await pathgate('policy validate', bad)).toEqual({ status: 2, stdout: '', stderr });
    expect((await pathgate('policy validate --json', bad)).status).toBe(2);
    expect(await pathgate.json('policy validate', bad)).toMatchObject({ valid: false, errors: [{ line: 11 }, {}] });
  });

  it('says what a draft gives even where there is no audit table', async () => {
    const pathgate = commandsFor(await unaudited.store(), { PATHGATE_URL: unaudited.host.url });
    const draft = saved('wider.yaml', SHARING_POLICY.replace('read, effect: allow', '[read, see], effect: allow'));
    expect(await pathgate('policy preview', draft)).toMatchObject({
      status: 2,
      stdout: expect.stringMatching(/^\+ Viewer gains see .*no recent request tested this/),
    });
  });

  it('previews, publishes, lists and shows versions', async () => {
    const pathgate = commandsFor(await service.store([edge('user:u', 'viewer', 'doc:d')]));
    const draft = saved('draft.yaml', SHARING_POLICY.replace('read, effect: allow', 'see, effect: allow'));
    await pathgate('check user:u read doc:d');
    const { stdout } = await pathgate('policy preview', draft);
    expect(stdout).toMatch(/^\+ Viewer gains see +\(line \d+; no recent request tested this\)\n/);
    expect(stdout).toMatch(/^- Viewer loses read +\(line \d+ of version 1; tested by 1 recent request\)$/m);
    expect(stdout).toMatch(/^allow -> deny +user:u.*1 of 1 recent request/ms);
    expect((await pathgate.json('policy preview', draft)).access).toMatchObject([
      { direction: 'gain', text: 'Viewer gains see', lineIn: 'draft', testedBy: 0, tested: false },
      { direction: 'loss', text: 'Viewer loses read', lineIn: 'inForce', testedBy: 1, tested: true },
    ]);
    expect((await pathgate('policy publish --if-version 7', draft)).status).toBe(2);
    expect(await pathgate.json('policy publish --if-version 1', draft)).toMatchObject({ version: 2 });
    expect((await pathgate('policy history')).stdout).toMatch(/^VERSION.*\n2 .*tester\n1 .*\n$/);
    expect((await pathgate('policy show')).stdout).toBe(readFileSync(draft, 'utf8'));
    expect(await pathgate.json('policy show 1')).toEqual({ version: 1, text: SHARING_POLICY });
  });
});

describe('pathgate edges', () => {
  it('adds, lists and removes', async () => {
    const pathgate = commandsFor(await service.store([edge('user:b', 'peer', 'user:\u202ec')]));
    expect(await pathgate.json('edges add user:a viewer doc:d --expires 2100-01-31')).toEqual({ revision: 3 });
    expect((await pathgate('edges list --to doc:d')).stdout).toBe(
      'user:a  viewer  doc:d  until 2100-01-31T00:00:00.000Z\n',
    );
    expect((await pathgate('edges list --from user:b')).stdout).toBe('user:b  peer  user:\\u202ec\n');
    expect(await pathgate.json('edges list --limit 1')).toMatchObject({ edges: [{}], more: true });
    await pathgate('edges remove user:a viewer doc:d');
    expect(await pathgate.json('edges list')).toEqual({ edges: [edge('user:b', 'peer', 'user:\u202ec')], more: false });
    await pathgate('edges remove --entity user:b');
    expect((await pathgate.json('edges list')).edges).toEqual([]);
  });

  it('warns of an expiry that has passed', async () => {
    const { stderr } = await commandsFor(await service.store())('edges add user:a viewer doc:d --expires 2020-01-31');
    expect(stderr).toMatch(/^warning: 2020-01-31T00:00:00.000Z has passed/);
  });

  it('writes nothing of a file that has a bad row, or that is only to be checked', async () => {
    const store = await service.store();
    const good = `from,relation,to\n${'user:a,viewer,doc:b\n'.repeat(4000)}`;
    const stderr = expect.stringMatching(/line 4002: .*\n.*line 4003: .*\n2 problems. Nothing was written.\n$/);
    const bad = saved('bad.csv', `${good}user:a,viewer\nuser:a,veiwer,doc:b`);
    expect(await commandsFor(store)('edges import', bad)).toEqual({ status: 2, stdout: '', stderr });
    expect(await commandsFor(store).json('edges import --check', saved('good.csv', good))).toMatchObject({
      edges: 4000,
    });
    expect(await store.revision()).toBe(1);
  });

  it('imports with the write role alone if it is given the policy, and says how far a failed import came', async () => {
    const pathgate = commandsFor(await service.store(), { PATHGATE_TOKEN: 'writer' });
    const file = saved('one.csv', 'from,relation,to\nuser:a,viewer,doc:b');
    expect(await pathgate('edges import', file)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--policy/),
    });
    expect((await pathgate('edges import', file, '--policy', saved('policy.yaml', SHARING_POLICY))).status).toBe(0);
    const stderr = expect.stringMatching(/no relation.*\nThe import stopped after 0 of 7 edges/);
    expect(await pathgate('edges import', EDGES, '--policy', POLICY)).toMatchObject({ status: 2, stderr });
  });

  it.each(['out.csv', 'out.json', 'out.jsonl'])('exports to %s what imports back unchanged', async (name) => {
    const ids = [' a ', '"b",', "c';=1+1", '=SUM(A1)', '007', 'Zoë', 'zoë\u00a0', '\u2028😀'];
    const edges = ids.map((id) => ({ ...edge(`user:${id}`, 'peer', 'user:m'), expires: '2100-01-01T00:00:00.001Z' }));
    const [source, target] = [await service.store(edges), await service.store()];
    const file = join(folder, name);
    expect(await commandsFor(source).json('edges export --out', file)).toEqual({ edges: 8, revision: 2, file });
    await commandsFor(target)('edges import', file);
    expect(await target.all('/edges', 'edges')).toEqual(await source.all('/edges', 'edges'));
  });

  it('exports to standard output for "-", and no CSV under the name of YAML', async () => {
    const pathgate = commandsFor(await service.store());
    expect((await pathgate('edges export --out -')).stdout).toBe('from,relation,to,expires\n');
    await pathgate('edges export --out', join(folder, 'out.yaml'));
    expect(readFileSync(join(folder, 'out.yaml'), 'utf8')).toBe('[\n]\n');
  });

  it('leaves the old file as it was when an export fails', async () => {
    const file = saved('kept.csv', 'old');
    const before = readdirSync(folder);
    expect((await commandsFor({ name: 'absent' })('edges export --out', file)).status).toBe(2);
    expect([readFileSync(file, 'utf8'), readdirSync(folder)]).toEqual(['old', before]);
  });
});

describe('pathgate audit tail', () => {
  it('prints the latest decisions that match, oldest first', async () => {
    const pathgate = await drive();
    for (const user of ['ann', 'x', 'y', 'bob', 'z']) await pathgate(`check user:${user} read file:logo`);
    expect((await pathgate('audit tail -n 2 --decision deny')).stdout).toMatch(
      /^.*deny +user:y.*\n.*deny +user:z.*\n$/,
    );
    expect((await pathgate.json('audit tail --subject user:ann')).decisions).toMatchObject([
      { principals: ['Editor'] },
    ]);
  });
});

describe('--version', () => {
  it("prints the package's version, and is never mistaken for a policy's", async () => {
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(await runCommand(['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
    expect(await runCommand(['policy', 'show', '--version', '2'])).toMatchObject({ status: 2, stdout: '' });
  });
});

describe('help', () => {
  const linesOf = (command) => [
    [],
    ...command.commands.flatMap((sub) => linesOf(sub).map((rest) => [sub.name(), ...rest])),
  ];

  it.each(linesOf(createProgram()).map((words) => [words]))('for %j has examples', async (words) => {
    const stdout = expect.stringMatching(`Examples?:\n.*pathgate ${words.join(' ')}`);
    expect(await runCommand([...words, '--help'])).toEqual({ status: 0, stdout, stderr: '' });
  });
});
