import { expect, it } from 'vitest';
import { evaluation, stopClockAt, useService } from '../../support/service.ts';
import { edge, range } from '../../support/stores.ts';
import { EDGES, POLICY } from '../office.ts';
import * as vault from '../vault.ts';
import {
  button,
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

const HTML = '<img src=x onerror=alert(1)>';
const NARROW = { viewport: { width: 390, height: 800 } };
const FEED = /\/changes\?/;

const items = (page) => region(page, 'Changes').locator('ol > li');
const renamed = (policy) =>
  policy.replaceAll('viewer', 'reader').replace('reader: { between', 'reader: { formerly: viewer, between');

async function write(store, change) {
  const { status, body } = await store.write(change);
  expect(status, JSON.stringify(body)).toBe(200);
  return body.revision;
}

describeInBrowser("the console's changes and replays", ({ open, signIn }) => {
  const service = useService({
    tokens: {
      auditor: { sub: 'auditor', scope: 'pathgate/audit' },
      writer: { sub: `hr${HTML}`, scope: 'pathgate/write' },
    },
  });
  const asWriter = (store) => new store.constructor(store.base, 'writer');

  it('finds who granted an edge, from the sign-in link, and then who took it away', async () => {
    const store = await service.store(EDGES, POLICY);
    const granted = edge(`user:${HTML}`, 'viewer', 'doc:plan');
    await write(asWriter(store), { add: [granted], note: `Ticket 4711 ${HTML}` });
    await store.publish(renamed(POLICY));
    const page = await signIn(store);
    await tab(page, 'Graph').click();
    await link(page, 'doc:plan').click();
    await link(page, /Changes to user:<img/).click();
    const now = region(page, 'The edge now');
    await textOf(now).toMatch(/reader doc:plan Exists.*Added by hr<img.*revision 3.*Ticket 4711 <img/);
    await textsOf(items(page)).toEqual([
      expect.stringMatching(/Policy version 2.*Renamed viewer to reader/),
      expect.stringMatching(/^hr<img.*Added user:<img.* viewer doc:plan/),
    ]);
    expect(await faultsOnScreen(page)).toEqual([]);

    // The write itself has the relation's old name, and so has its link.
    await tab(page, 'Changes').click();
    await link(page, /^History of user:<img.* viewer/).click();
    await textOf(now).toContain('reader doc:plan Exists');
    const guard = evaluation('user:bob', 'read', 'doc:plan');
    await write(store, { removeWhere: [{ relation: 'reader', to: 'doc:plan' }], if: guard, note: 'Made private' });
    await write(store, { removeEntities: [granted.from] });
    await button(page, 'Refresh').click();
    await textOf(now).toMatch(/Removed by tester.*revision 5.*Made private.*Last added by hr/);
    await textOf(items(page).first()).toMatch(/with all its edges.*did not exist then/);
    await textOf(items(page).nth(1)).toMatch(/every reader edge to doc:plan.*user:bob was allowed to read doc:plan/);
    await link(page, 'Audit record').click();
    await link(page, 'Changes around it').click();
    await textOf(page.locator('li[aria-current]')).toContain('Revision 4');
    await link(page, 'Policy version 2').click();
    expect(page.url()).toContain('history?version=2');
  });

  it('shows every kind of change to a writer, by keyboard on a narrow screen, and searches a long log', async () => {
    const store = await vault.vaultIn(service);
    const expiring = { ...edge('user:cy', 'approver', 'doc:plan'), expires: '2999-01-01T00:00:00Z' };
    await write(store, {
      add: [vault.limited(expiring, 7)],
      remove: [edge('user:ann', 'viewer', 'folder:root')],
      removeWhere: [{ relation: 'peer', to: 'user:bob' }],
      set: [{ entity: 'doc:plan', attribute: 'status', value: null }],
    });
    await write(store, { add: range(1000).map((index) => edge(`user:u${index}`, 'viewer', 'folder:big')) });
    const page = await open(store, 'changes', {}, { token: 'writer', ...NARROW });
    await textOf(items(page).nth(1)).toMatch(
      /every peer edge from or to user:bob.*Removed user:ann viewer.*with under-limit {"limit":7} until Jan 1, 2999.*Cleared status of doc:plan/,
    );
    await textOf(items(page).nth(2)).toContain('Set inherits of folder:private to false');
    expect(await items(page).first().locator('li').count()).toBe(3);
    expect(await faultsOnScreen(page)).toEqual([]);
    await button(page, 'Show all 1,000 edges').press('Enter');
    await eventually(() => items(page).first().locator('li').count()).toBe(1000);

    // As in a long log, each page looks at little and finds nothing. The second is held back.
    let release: () => void;
    const released = new Promise((resolve) => {
      release = resolve;
    });
    await page.route(FEED, async (route) => {
      const url = route.request().url();
      if (url.includes('token=')) await released;
      const response = await route.fetch({ url: url.replace(/limit=\d+/, 'limit=1').replace(/entity=[^&]*&/, '') });
      await route.fulfill({ json: { ...(await response.json()), changes: [] } });
    });
    await field(page, 'Show').press('ArrowDown');
    await field(page, 'Entity').pressSequentially('nobody');
    await page.keyboard.press('Enter');
    await textOf(page.getByRole('alert')).toContain('write it as type:id');
    await field(page, 'Entity').fill('user:nobody');
    await page.keyboard.press('Enter');
    await textOf(region(page, 'Changes')).toMatch(/^StopNone so far. Searched back to .*, revision 5.$/);
    await button(page, 'Stop').press('Enter');
    release();
    await textOf(region(page, 'Changes')).toMatch(/revision 4. Older changes have not been read.$/);
    await page.keyboard.press('Enter');
    await textOf(region(page, 'Changes')).toMatch(/^No changesThe entity must match exactly/);
    await page.unroute(FEED);

    await visit(page, store, 'changes', { entity: 'user:u7' });
    await textsOf(items(page).locator('li')).toEqual(['user:u7 viewer folder:big']);
    await field(page, 'Until').fill('2020-01-01T12:00');
    await field(page, 'Until').press('Enter');
    await textOf(region(page, 'Changes')).toContain('No changes in this period');
    await visit(page, store, 'changes', { revision: 99 });
    await textOf(page.locator('.empty')).toContain('no revision 99Its revisions go from 1 to 5.');
  });

  it('replays items of a batch as they were, whatever has changed since', async () => {
    const store = await vault.vaultIn(service);
    const expires = Date.now() + 3_600_000;
    const guest = { ...edge('user:cy', 'viewer', 'folder:root'), expires: new Date(expires).toISOString() };
    await write(store, { add: [guest] });
    await store.batch({
      evaluations: [evaluation('user:cy', 'read', 'doc:plan'), evaluation('user:ann', 'read', 'doc:pay')],
    });
    stopClockAt(expires + 1000);
    await write(store, {
      remove: [edge('doc:plan', 'parent', 'folder:root')],
      set: [{ entity: 'folder:private', attribute: 'inherits', value: true }],
    });
    const published = await store.publish(renamed(vault.POLICY).replaceAll('Viewer', 'Reader'));
    expect(published.status).toBe(200);
    expect(await store.allows('user:ann', 'read', 'doc:pay')).toBe(true);
    const [, { id }] = await store.all('/audit', 'decisions');

    const page = await open(store, 'audit', { record: id, index: 0 }, { token: 'auditor', ...NARROW });
    const replay = region(page, 'Replay');
    await button(page, 'Replay').dblclick();
    await textOf(replay).toMatch(/The same as recorded.*Allow.*policy version 1.*Viewer.*user:cyviewerfolder:root/);
    expect(await faultsOnScreen(page)).toEqual([]);
    await visit(page, store, 'audit', { record: id, index: 1 });
    await textOf(page.getByRole('dialog')).toMatch(/Place in its batch1(?!.*The same as)/s);
    await button(page, 'Replay').click();
    await textOf(replay).toMatch(
      /The same as recorded.*Denied.*inheriting.* is closed at folder:private.*Paths that broke off/,
    );

    await button(page, 'Add as a test').click();
    await textOf(page.getByRole('dialog').last()).toMatch(/user:ann.*read.*doc:pay/s);
    await page.keyboard.press('Escape');
    await textsOf(page.getByRole('dialog')).toEqual([expect.stringContaining('The same as recorded')]);
  });

  it('never calls a replay the same if it was stopped, cut short or came out otherwise', async () => {
    const store = await service.store(EDGES, POLICY);
    await store.allows('user:alice', 'read', 'doc:plan');
    const [{ id }] = await store.all('/audit', 'decisions');
    const page = await open(store, 'audit', { record: id });
    const replay = region(page, 'Replay');
    const replayWith = async (alter) => {
      await page.unrouteAll();
      await page.route(FEED, async (route) => {
        const json = await (await route.fetch()).json();
        await route.fulfill({ json: { ...json, changes: alter(json.changes) } });
      });
      await button(page, 'Replay').click();
    };

    await page.route(FEED, () => {});
    await Promise.all([page.waitForRequest(FEED), button(page, 'Replay').press('Enter')]);
    await replay.getByRole('progressbar').waitFor();
    await Promise.all([page.waitForEvent('requestfailed'), page.keyboard.press('Enter')]);
    await textOf(replay).toMatch(/was stopped, so nothing was compared.$/);

    await replayWith((changes) => changes.slice(0, 1));
    await textOf(replay).toMatch(/did not finish.*The log ends before revision 2.Try again$/);
    await replayWith(([publish, write]) => [publish, { ...write, add: write.add.slice(1) }]);
    await textOf(replay).toMatch(/Different from the record.*Denied/);
  });
});
