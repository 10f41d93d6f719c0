import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { workbook } from '../../edge-files/edge-workbooks.ts';
import { temporaryFolder, useService } from '../../support/service.ts';
import { edge } from '../../support/stores.ts';
import { uniqueName } from '../../support/tables.ts';
import { EDGES, POLICY } from '../office.ts';
import {
  ask,
  button,
  describeInBrowser,
  downloaded,
  eventually,
  faultsOnScreen,
  field,
  link,
  region,
  retype,
  tab,
  textOf,
} from './browser.ts';

const HTML = 'user:<img src=x onerror=alert(1)>: "#1"';
const SCENARIO = `policy: policy.yaml
edges: edges.csv
steps:
  # Staff read the plan, through their teams.
  - { subject: "user:zoe", action: read, object: "doc:plan", expect: allow }
  - { subject: "user:yan", action: read, object: "doc:plan", expect: deny }
`;
const ROWS = [
  ['from', 'relation', 'to'],
  ['user:zoe', 'member', 'group:web'],
  ['group:web', 'member', 'group:all'],
  ['group:all', 'viewer', 'doc:plan'],
];
const CSV = `\uFEFF${ROWS.map((row) => `${row.join(';')}\r\n`).join('')}`;

const results = (page) => region(page, 'Results');
const scenarioText = (page) => page.getByRole('textbox', { name: 'Scenario text' });

async function choose(page, name, files) {
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(page, name).click()]);
  await chooser.setFiles(
    Object.entries(files).map(([name, content]) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(content) })),
  );
}

describeInBrowser("the console's test bench", ({ signIn, open }) => {
  const service = useService({ tokens: { decider: { sub: 'decider', scope: 'pathgate/decide' } } });

  it('runs a scenario against a draft, gains a decision, and gives files that the command runs', async () => {
    const store = await service.store([...EDGES, edge(HTML, 'member', 'group:design')], POLICY);
    const page = await signIn(store);
    await tab(page, 'Policy').click();
    await retype(page, 'member*', 'member?');
    await tab(page, 'Tests').click();
    await choose(page, 'Open files', { 'plan.yaml': SCENARIO.replaceAll('\n', '\r\n') });
    await textOf(results(page)).toContain('It needs "edges.csv"');
    await choose(page, 'Choose edges.csv', { 'edges.csv': CSV });
    await textOf(results(page)).toContain('1 passed, 1 failed');
    await textOf(page.locator('.page-head')).toContain('Against your draft');
    await textOf(page.getByRole('list', { name: 'Failed' })).toMatch(
      /Line 5.*user:zoe.*Expectedallow.*Gotdeny.*your draft breaks it/,
    );
    const leftOf = async (name) => (await page.getByRole('list', { name }).boundingBox()).x;
    expect(await leftOf('Passed')).toBe(await leftOf('Failed'));
    expect(await faultsOnScreen(page)).toEqual([]);

    await tab(page, 'Policy').click();
    await retype(page, 'member?', 'membr*');
    await tab(page, 'Tests').click();
    await textOf(page.getByRole('alert')).toContain('The draft has errors');
    expect(await page.locator('main').textContent()).not.toContain('passed');
    await link(page, 'Mend the draft').click();
    await retype(page, 'membr*', 'member+');
    await tab(page, 'Tests').click();
    await textOf(results(page)).toContain('2 passed, 0 failed');
    expect(await service.auditLog(store)).not.toContainEqual(expect.objectContaining({ kind: 'decision' }));

    await tab(page, 'Decide').click();
    await ask(page, HTML, 'read', 'doc:plan');
    await button(region(page, 'Decision'), 'Add as a test').press('Enter');
    const dialog = page.getByRole('dialog');
    await textOf(dialog.locator('pre')).toContain('{ from: "group:design", relation: member, to: "group:staff" }');
    expect(await faultsOnScreen(page)).toEqual([]);
    await button(dialog, 'Add the step').press('Enter');
    await textOf(dialog).toContain('Added to plan.yaml');
    await page.keyboard.press('Shift+Tab');
    await page.keyboard.press('Enter');
    await textOf(results(page)).toContain('4 passed, 0 failed');
    await page.reload();
    await textOf(results(page)).toContain('4 passed, 0 failed');
    await page.setViewportSize({ width: 390, height: 800 });
    expect(await faultsOnScreen(page)).toEqual([]);

    const folder = temporaryFolder();
    onTestFinished(() => rmSync(folder, { recursive: true }));
    for (const control of ['Download', 'Download policy.yaml', 'Download edges.csv']) {
      const { name, text } = await downloaded(page, button(page, control));
      writeFileSync(join(folder, name), text);
      if (control === 'Download') expect(text.startsWith(SCENARIO)).toBe(true);
      if (name === 'policy.yaml') expect(text).toContain('member+');
    }
    const ran = spawnSync(process.execPath, ['dist/pathgate.js', 'test', join(folder, 'plan.yaml')]);
    expect([ran.status, String(ran.stdout)]).toEqual([0, expect.stringContaining('4 passed, 0 failed')]);
    expect((await store.get()).body).toMatchObject({ policyVersion: 1, revision: 2 });
    // Only the press of Decide was a real decision.
    expect((await service.auditLog(store)).filter(({ kind }) => kind === 'decision')).toHaveLength(1);
  });

  it('starts a store from an example, though its second write fails at first', async () => {
    const store = service.root.at(`/stores/${uniqueName()}`);
    const page = await open(store, 'graph', {}, { viewport: { width: 390, height: 800 } });
    await button(page, /^Shared drive/).waitFor();
    expect(await faultsOnScreen(page)).toEqual([]);
    await page.route('**/edges', (route) => route.fulfill({ status: 500, json: { code: 'internal', message: 'no' } }));
    await button(page, /^Shared drive/).dblclick();
    await textOf(page.getByRole('alert')).toContain('may lack its edges');
    await page.unroute('**/edges');
    await button(page, 'Try again').click();
    await ask(page, 'user:ann', 'write', 'file:logo');
    await textOf(region(page, 'Decision')).toContain('Allowed');
    expect((await store.get()).body).toMatchObject({ policyVersion: 1, revision: 2 });
    await tab(page, 'Tests').click();
    await textOf(page.getByRole('list', { name: 'Scenarios' })).toBe('drive.yaml 9 passed, 0 failed');
  });

  it('works before a store exists, with a workbook, and in two tabs', async () => {
    const page = await open(service.root.at(`/stores/${uniqueName()}`), 'tests');
    const files = { 'plan.yaml': SCENARIO.replace('.csv', '.xlsx'), 'edges.xlsx': workbook({ Edges: ROWS }) };
    await choose(page, 'Open files', files);
    await textOf(results(page)).toContain('2 passed, 0 failed');
    const other = await page.context().newPage();
    await other.goto(page.url());
    await scenarioText(other).press('Control+End');
    await other.keyboard.type('  - oops');
    await textOf(results(other)).toMatch(/does not run.*Line 7/);
    await button(page, 'New scenario').click();
    await field(page, 'File name').fill('more');
    await field(page, 'File name').press('Enter');
    for (const one of [page, other])
      await textOf(one.getByRole('list', { name: 'Scenarios' })).toBe('plan.yaml does not runmore.yaml no steps');

    await button(other, 'Delete').press('Enter');
    await eventually(() => button(page, /^plan.yaml/).count()).toBe(0);
    await other.keyboard.press('Enter');
    await button(page, /^plan.yaml/).click();
    await button(results(page), 'Line 7').press('Enter');
    await page.keyboard.press('Control+Shift+K');
    await textOf(results(page)).toContain('2 passed, 0 failed');
  });

  it('runs nothing, and says why, for a caller who cannot read the policy', async () => {
    const page = await open(await service.store(EDGES, POLICY), 'tests', {}, { token: 'decider' });
    await choose(page, 'Open files', { 'plan.yaml': SCENARIO, 'edges.csv': CSV });
    await textOf(results(page)).toContain('Nothing has been run');
    await textOf(page.locator('main')).toMatch(/Could not read the policy.*audit/);
  });
});
