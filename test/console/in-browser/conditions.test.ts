import { expect, it } from 'vitest';
import { useService } from '../../support/service.ts';
import { edge, range } from '../../support/stores.ts';
import { limited, vaultIn } from '../vault.ts';
import {
  accessibilityFaults,
  button,
  chooseFile,
  describeInBrowser,
  eventually,
  faultsOnScreen,
  field,
  link,
  region,
  tab,
  textOf,
  textsOf,
  visit,
} from './browser.ts';

const BOB_APPROVES = edge('user:bob', 'approver', 'doc:plan');

describeInBrowser("attributes and conditions in the console's graph", ({ open, signIn }) => {
  const service = useService({
    tokens: {
      auditor: { sub: 'auditor', scope: 'pathgate/audit' },
      writer: { sub: 'writer', scope: 'pathgate/write' },
    },
  });
  const vault = (add?, set?) => vaultIn(service, add, set);
  const arrows = (page) => page.locator('.line-label');
  const attributes = (page) => region(page, 'Attributes').locator('dl > div');

  it("shows an edge's condition wherever it shows the edge, and an entity's attributes", async () => {
    const buyers = range(7).map((index) => limited(edge(`user:u${index}`, 'buyer', 'doc:plan'), index));
    const store = await vault(buyers);
    const page = await open(store, 'graph', { entity: 'doc:plan' }, { token: 'auditor' });
    await textsOf(region(page, 'approver, incoming').locator('.phrase')).toEqual(
      expect.arrayContaining(['user:ann', 'user:bob with under-limit {"limit":100}']),
    );
    // The last of the seven is the arrow from the box that stands for the rest.
    await eventually(async () =>
      (await arrows(page).allTextContents()).map((text) => text.replace(/(\S)with/, '$1 with')).sort(),
    ).toEqual(['approver', 'approver with under-limit', ...range(7).map(() => 'buyer with under-limit'), 'parent']);
    await textsOf(attributes(page)).toEqual([
      'status"final"',
      'actionnot set, so {"effect":"none"} by default',
      'constructornot set',
    ]);
    await button(page, 'Remove user:bob approver doc:plan').click();
    await textOf(page.getByRole('dialog')).toContain('doc:plan with under-limit {"limit":100}');

    const writer = await open(store, 'graph', { entity: 'doc:plan' }, { token: 'writer' });
    await textsOf(attributes(writer)).toEqual(['status"final"']);
    await textOf(region(writer, 'Edges, incoming')).toContain('user:bob with under-limit {"limit":100}');
  });

  it('knows an entity that has only attributes, and removes them with it', async () => {
    const store = await vault();
    const page = await open(store, 'graph');
    const inspector = region(page, 'Edges of the entity');
    await link(page, 'doc:lone').click();
    await textOf(inspector).toMatch(/"draft".*It has no edges\.Ask/);
    await visit(page, store, 'graph', { entity: 'device:d1' });
    await textOf(inspector).toMatch(/trustedtrueThe policy permits it no edge\.Ask/);
    await button(page, 'Remove the entity').click();
    await textOf(page.getByRole('dialog')).toContain('edges and stored attributes go');
    await button(page, 'Remove').click();
    await textsOf(attributes(page)).toEqual(['trustednot set']);
    expect((await store.get('/attributes', { entity: 'device:d1' })).body.attributes).toEqual({});
  });

  it('keeps the condition of an edge that is added again, even one that it had not seen', async () => {
    const store = await vault();
    const page = await open(store, 'graph', { entity: 'user:bob' });
    const dialog = page.getByRole('dialog');
    const choose = async (label, other) => {
      await field(dialog, 'Relation').selectOption({ label });
      await field(dialog, 'To').fill(other);
    };
    const add = () => field(dialog, 'To').press('Enter');
    await button(page, 'Add an edge').click();
    await choose('buyer → doc', 'doc:new');
    await textsOf(field(dialog, 'Condition').locator('option')).toEqual(['under-limit']);
    const limit = () => eventually(() => field(dialog, 'limit').inputValue());
    await choose('peer ↔ user', 'user:ann');
    await limit().toBe('5');

    await field(dialog, 'Expires (optional)').fill('2099-01-01T12:00');
    await choose('approver → doc', 'doc:plan');
    await limit().toBe('100');
    await store.write({ add: [limited(BOB_APPROVES, 7)] });
    const revision = await store.revision();
    await add();
    await textOf(dialog).toMatch(/nothing was written.*\{"limit":7\}/);
    await limit().toBe('7');
    expect(await store.revision()).toBe(revision);
    await add();
    await textOf(region(page, 'approver, outgoing')).toContain('{"limit":7}until Jan 1, 2099');
    expect(await store.all('/edges', 'edges', BOB_APPROVES)).toEqual([
      { ...limited(BOB_APPROVES, 7), expires: '2099-01-01T11:00:00.000Z' },
    ]);
  });

  it('edits an edge without touching the rest of it, and does not bring back one that has gone', async () => {
    const expires = '2099-01-01T11:00:07.250Z';
    const store = await vault([{ ...limited(BOB_APPROVES, 100, { note: ' <b>two\nlines' }), expires }]);
    const page = await signIn(store);
    const dialog = page.getByRole('dialog');
    await tab(page, 'Graph').click();
    await link(page, 'doc:plan').click();
    const edit = () => button(page, 'Edit user:bob approver doc:plan').press('Enter');
    await edit();
    await field(dialog, 'limit').fill('lots');
    await field(dialog, 'Note (optional)').fill('<i>Ticket 7');
    await page.keyboard.press('Enter');
    await textOf(dialog.getByRole('alert')).toContain('must be a double');
    expect(await faultsOnScreen(page)).toEqual([]);
    await field(dialog, 'limit').fill('250.5');
    await page.keyboard.press('Enter');
    const origin = link(page, /^Added by tester, .*: <i>Ticket 7\. Changes to user:bob approver doc:plan$/);
    expect(await origin.getAttribute('href')).toContain('/changes?from=user:bob&relation=approver&to=doc:plan');
    expect(await store.all('/edges', 'edges', BOB_APPROVES)).toEqual([
      { ...limited(BOB_APPROVES, 250.5, { note: ' <b>two\nlines' }), expires },
    ]);

    // The removal comes after the form's last look, so only the write's precondition can notice it.
    await edit();
    await field(dialog, 'Condition').selectOption('None');
    await page.route('**/edges', async (route) => {
      await store.write({ remove: [BOB_APPROVES] });
      await route.continue();
    });
    await button(dialog, 'Save the edge').click();
    await textOf(dialog.getByRole('alert')).toContain('This edge has gone');
    expect(await button(dialog, 'Save the edge').isDisabled()).toBe(true);
    expect(await store.all('/edges', 'edges', BOB_APPROVES)).toEqual([]);
  });

  it('sets, changes and clears attributes, by their types or with only the write role', async () => {
    const store = await vault();
    const stored = () =>
      eventually(async () => (await store.get('/attributes', { entity: 'doc:plan' })).body.attributes);
    const save = async (page, name, text) => {
      if (name) await button(page, `Edit the attribute ${name}`).click();
      await field(page, 'Value').fill(text);
      await page.getByRole('dialog').locator('[type=submit]').click();
    };
    const page = await open(store, 'graph', { entity: 'doc:plan' });
    await save(page, 'constructor', '9007199254740993');
    await stored().toEqual({ status: 'final', constructor: '9007199254740993' });
    await button(page, 'Edit the attribute status').click();
    await store.write({ set: [{ entity: 'doc:plan', attribute: 'status', value: 'void' }] });
    await save(page, '', '12');
    await textOf(page.getByRole('dialog')).toMatch(/is now "void".*nothing was written/);
    expect(await faultsOnScreen(page)).toEqual([]);
    await button(page, 'Save').click();
    await textsOf(attributes(page)).toContain('status"12"');
    await button(page, 'Edit the attribute constructor').click();
    await button(page, 'Clear').click();
    await button(page, 'Save as not set').click();
    await stored().toEqual({ status: '12' });

    const writer = await open(store, 'graph', { entity: 'doc:plan' }, { token: 'writer' });
    await save(writer, 'status', '12');
    await textOf(writer.getByRole('dialog')).toContain('must be a string');
    await writer.keyboard.press('Escape');
    await button(writer, 'Set an attribute').click();
    await field(writer, 'Attribute').fill('action');
    await save(writer, '', '{"tier": 2}');
    await stored().toEqual({ status: '12', action: { tier: 2 } });
    await button(writer, 'Remove all: Edges, incoming').click();
    await field(writer, 'Relation').selectOption('approver');
    await textOf(writer.getByRole('dialog')).toContain('This removes 2 edges.');
    await visit(writer, store, 'graph', { entity: 'user:ann' });
    await button(writer, 'Remove user:ann peer user:bob').click();
    await button(writer, 'Remove').click();
    await button(writer, 'Remove user:bob peer user:ann').waitFor({ state: 'detached' });
  });

  it('says what an import would do to conditions, and maps their columns', async () => {
    const store = await vault();
    // So low that the warning has to be scrolled into sight.
    const page = await open(store, 'graph', {}, { viewport: { width: 1280, height: 480 } });
    const dialog = page.getByRole('dialog');
    await button(page, 'Import edges').click();
    await chooseFile(
      page,
      'grants.csv',
      'from,relation,to,Rule,Values\nuser:cy,approver,doc:plan,under-limit,"{""limit"":9}"\nuser:bob,approver,doc:plan,,\nuser:cy,viewer,folder:root,,\n',
    );
    await field(dialog, 'Rule').selectOption('condition');
    await field(dialog, 'Values').selectOption('parameters');
    await textOf(dialog).toMatch(
      /1 row without a condition.*loses it.*1 row with a condition.*with under-limit \{"limit":9\}/,
    );
    expect(await accessibilityFaults(page)).toEqual([]);
    const warning = await dialog.getByText('1 row without a condition').boundingBox();
    expect(warning.y).toBeLessThan((await button(dialog, 'Import 3 edges').boundingBox()).y);
    await field(dialog, 'Note (optional)').fill('From HR');
    await button(dialog, 'Import 3 edges').click();
    await dialog.getByText('Imported 3 edges').waitFor();
    expect(await store.all('/edges', 'edges', { from: 'user:cy', relation: 'approver', details: true })).toMatchObject([
      { ...limited(edge('user:cy', 'approver', 'doc:plan'), 9), note: 'From HR' },
    ]);
  });
});
