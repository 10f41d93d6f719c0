import { expect, it } from 'vitest';
import { date, workbook } from '../../edge-files/edge-workbooks.ts';
import { useService } from '../../support/service.ts';
import { edge, range } from '../../support/stores.ts';
import { EDGES, POLICY } from '../office.ts';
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
} from './browser.ts';

describeInBrowser("the console's graph", ({ open, signIn }) => {
  const service = useService();
  const diagram = (page) => region(page, 'Diagram of the entities around');
  const drawn = (page) => eventually(async () => (await diagram(page).locator('.node title').allTextContents()).sort());

  it('is explored outwards, and pages a wide entity without hiding its other edges', async () => {
    const members = range(45).map((index) => edge(`user:u${index}`, 'member', 'group:staff'));
    const page = await open(await service.store([...EDGES, ...members], POLICY), 'graph');
    await link(region(page, 'Entities of the type group'), 'group:design').click();
    await drawn(page).toEqual(['group:design', 'group:staff', 'user:alice']);
    await link(diagram(page), 'group:staff').click();
    const incoming = region(page, 'member, incoming').getByRole('listitem');
    await eventually(() => incoming.count()).toBe(20);
    await drawn(page).toEqual(expect.arrayContaining(['user:alice', 'doc:plan', '41 more']));
    for (const count of [40, 47]) {
      await button(page, 'Show more edges').click();
      await eventually(() => incoming.count()).toBe(count);
    }
    expect(await button(page, 'Show more edges').count()).toBe(0);
    await page.reload();
    await drawn(page).toEqual(expect.arrayContaining(['user:alice', 'doc:plan']));
  });

  it('sizes and filters a large group, and counts all that a bulk removal takes', async () => {
    const store = await service.store([...EDGES, edge('user:z<b>Last', 'member', 'group:staff')], POLICY);
    for (const thousand of range(6))
      await store.write({
        add: range(1000).map((index) => edge(`user:u${thousand}-${index}`, 'member', 'group:staff')),
      });
    const page = await signIn(store, { viewport: { width: 390, height: 800 } });
    const [members, dialog] = [region(page, 'member, incoming'), page.getByRole('dialog')];
    await tab(page, 'Graph').click();
    await textOf(region(page, 'Entities of the type user')).toContain('A sample of');
    await link(page, 'group:staff').click();
    await button(members, 'Count them all').waitFor();
    await textOf(members).toContain('Showing 20 of at least 5,020.');
    await field(members, 'Filter member, incoming').fill('<B>la');
    await textOf(members).toMatch(/1 match among all 6,003\.\s*user:z<b>LastAdded by tester/);
    expect(await faultsOnScreen(page)).toEqual([]);
    expect(await diagram(page).evaluate((view) => view.scrollWidth - view.clientWidth)).toBe(0);

    await button(members, 'Remove all: member, incoming').click();
    await textOf(dialog).toContain('This removes 6,003 edges.');
    await field(dialog, 'Note (optional)').fill('Closed');
    expect(await faultsOnScreen(page)).toEqual([]);
    await button(dialog, 'Remove').dblclick();
    await members.waitFor({ state: 'detached' });
    const { changes } = (await store.get('/changes', { order: 'newest', limit: 2 })).body;
    expect(changes).toMatchObject([
      { removeWhere: [{ relation: 'member', to: 'group:staff' }], note: 'Closed' },
      { remove: [] },
    ]);
    expect(changes[1].removeWhere).toBeUndefined();
    await region(page, 'viewer, outgoing').waitFor();
  });

  it('offers an empty store its first edge, and counts an edge that goes both ways once', async () => {
    const store = await service.store([], POLICY);
    const page = await signIn(store);
    await tab(page, 'Graph').click();
    await button(page, 'Add the first edge').click();
    await field(page, 'Relation').selectOption('peer: user ↔ user');
    await field(page, 'From').fill('user:ann');
    await field(page, 'To').fill('user:bob');
    await page.keyboard.press('Enter');
    await region(page, 'peer, both ways').waitFor();
    expect(await link(page, 'What it can reach').getAttribute('href')).toContain('/access?subject=user:ann');
    await store.write({ add: [edge('user:ann', 'peer', 'user:ann'), edge('user:ann', 'viewer', 'doc:plan')] });
    await button(page, 'Remove the entity').click();
    await textOf(page.getByRole('dialog')).toContain('This removes 3 edges and 0 stored attributes.');
  });

  it('offers only the edges that the model permits, and adds and removes them', async () => {
    const store = await service.store(EDGES, POLICY);
    const page = await open(store, 'graph', { entity: 'doc:plan' });
    const dialog = page.getByRole('dialog');
    await button(page, 'Add an edge').click();
    await textsOf(field(dialog, 'Relation').locator('option')).toEqual([
      'viewer ← user, group, user:*',
      'blocked ← user',
    ]);
    await field(dialog, 'From').fill('doc:readme');
    await button(dialog, 'Add the edge').click();
    await textOf(dialog.getByRole('alert')).toContain('not permitted from doc to doc');
    await field(dialog, 'From').fill('sa');
    await dialog.getByRole('option', { name: 'group:sales' }).click();
    await field(dialog, 'Expires (optional)').fill('2099-01-01T12:00');
    await button(dialog, 'Add the edge').click();
    await textOf(region(page, 'viewer, incoming')).toMatch(/group:salesuntil Jan 1, 2099/);
    expect(await store.all('/edges', 'edges', { from: 'group:sales' })).toEqual([
      { ...edge('group:sales', 'viewer', 'doc:plan'), expires: '2099-01-01T11:00:00.000Z' },
    ]);

    await button(page, 'Remove group:sales viewer doc:plan').click();
    await button(dialog, 'Remove').click();
    await drawn(page).not.toContain('group:sales');
    expect(await store.allows('user:carol', 'read', 'doc:plan')).toBe(false);
    await button(page, 'Remove the entity').click();
    await button(dialog, 'Remove').click();
    await page.getByText('It has no edges').waitFor();
    expect(await store.all('/edges', 'edges', { to: 'doc:plan' })).toEqual([]);
  });

  it('drops a removal when Back leaves its entity, shows what others wrote meanwhile, and says when an edge to add exists', async () => {
    const store = await service.store(
      [{ ...edge('user:bob', 'viewer', 'doc:plan'), expires: '2099-01-01T11:00:00Z' }],
      POLICY,
    );
    const page = await open(store, 'graph', { entity: 'doc:plan' });
    await link(diagram(page), 'user:bob').click();
    await button(page, 'Remove the entity').click();
    const viewers = region(page, 'viewer, incoming');
    await store.write({ add: [edge('user:cy', 'viewer', 'doc:plan')] });
    await page.goBack();
    await textOf(viewers).toContain('incoming · 2');
    await store.write({ remove: [edge('user:cy', 'viewer', 'doc:plan')] });
    await page.evaluate(() => dispatchEvent(new Event('focus')));
    await textOf(viewers).toContain('incoming · 1');
    await store.write({ add: [edge('user:di', 'viewer', 'doc:plan')] });
    await button(page, 'Explore').click();
    await textOf(viewers).toContain('user:di');
    await button(page, 'Add an edge').click();
    await field(page, 'From').fill('user:bob');
    await textOf(page.getByRole('dialog')).toContain('exists already');
    await eventually(() => field(page, 'Expires (optional)').inputValue()).toBe('2099-01-01T12:00');
    await field(page, 'From').fill('user:bob\u200b');
    await textOf(page.getByRole('dialog')).toContain('ends with a zero-width space (U+200B)');
  });

  it('holds on to an import through Escape, and says how far it got when Back ends it', async () => {
    const page = await open(await service.store([], POLICY), 'audit');
    await link(page, 'Graph').click();
    await button(page, 'Import edges').click();
    await chooseFile(page, 'old.csv', 'from,relation,to,expires\nuser:a,member,group:g,2020-01-01\n');
    await page.getByText('that ends the edge if it exists').waitFor();
    await page.route('**/edges', () => {});
    await button(page, 'Import 1 edge').dblclick();
    for (const key of ['Escape', 'Escape', 'Escape']) await page.keyboard.press(key);
    await button(page, 'Stop').waitFor();
    await page.goBack();
    await textOf(page.getByRole('alert')).toMatch(/stopped after at least 0 of 1 edge.*again/);
  });

  it('imports a workbook once its sheet and columns are chosen, and warns of a stray character', async () => {
    const store = await service.store([], POLICY);
    const page = await open(store, 'graph');
    const dialog = page.getByRole('dialog');
    await button(page, 'Import edges').click();
    const Staff = [
      ['id', 'Person', 'Relation', 'Object', 'Last day'],
      // Long enough that the library would unpack it in a worker, which the security policy forbids.
      ['x'.repeat(600_000), 'user: gus', 'member', 'group:g', date(73081)],
    ];
    await chooseFile(page, 'staff.xlsx', workbook({ Notes: [['Ask Ann']], Staff }));
    await field(dialog, 'Sheet').selectOption('Staff');
    await field(dialog, 'Person').selectOption('from');
    await textsOf(dialog.locator('tbody tr')).toEqual([expect.stringMatching(/"id" and "Last day" are not among/)]);
    expect(await accessibilityFaults(page)).toEqual([]);
    await field(dialog, 'id').selectOption('Ignore');
    await field(dialog, 'Last day').selectOption('expires');
    await dialog.getByText(/Line 2: .* starts with a space \(U\+0020\)/).waitFor();
    await button(dialog, 'Import 1 edge').click();
    await dialog.getByText('Imported 1 edge').waitFor();
    expect(await store.all('/edges', 'edges')).toEqual([
      { ...edge('user: gus', 'member', 'group:g'), expires: '2100-01-31T00:00:00.000Z' },
    ]);
  });

  it('draws a symmetric edge once, and removes it from both ends', async () => {
    const page = await open(await service.store(EDGES, POLICY), 'graph', { entity: 'user:erin', via: 'user:bob' });
    await textsOf(diagram(page).locator('.line-label')).toEqual(['viewer', 'peer']);
    await button(page, 'Remove user:erin peer user:bob').click();
    await button(page, 'Remove').click();
    await textsOf(diagram(page).locator('.line-label')).toEqual(['viewer']);
  });

  it('reports a bad file by row and writes none of it, then imports a good one with progress', async () => {
    const store = await service.store([], POLICY);
    const page = await open(store, 'graph');
    const dialog = page.getByRole('dialog');
    await button(page, 'Import edges').click();
    await chooseFile(
      page,
      'bad.csv',
      'from,relation,to\nuser:a,member,group:g\nuser:a,membr,group:g\n\ndoc:d,member,group:g\n',
    );
    await textsOf(dialog.locator('tbody tr')).toEqual([
      expect.stringMatching(/^3.*"membr"/),
      expect.stringMatching(/^5.*not permitted/),
    ]);
    expect(await button(dialog, 'Import').isDisabled()).toBe(true);
    expect(await store.revision()).toBe(1);

    await chooseFile(page, 'dated.csv', 'from,relation,to,expires\nuser:t,member,group:t,31.01.2099 09:00\n');
    await textOf(dialog.locator('tbody')).toContain('has no time zone');
    await field(dialog, 'Time zone of dates that name none').selectOption('Asia/Tokyo');
    await button(dialog, 'Import 1 edge').click();
    await dialog.getByText('Imported 1 edge').waitFor();
    expect(await store.all('/edges', 'edges')).toMatchObject([{ expires: '2099-01-31T00:00:00.000Z' }]);

    const rows = range(1001).map((index) => `group:g;user:00${index};member\r\n`);
    await chooseFile(
      page,
      'good.csv',
      Buffer.from(`\uFEFFOur staff\r\n To ;FROM;Relation\r\n${rows.join('')}`, 'utf16le'),
    );
    const writes = [];
    await page.route('**/edges', (route) => (writes.push(route) === 1 ? route.continue() : undefined));
    await button(dialog, 'Import 1,001 edges').click();
    await eventually(() => dialog.getByRole('progressbar').getAttribute('value')).toBe('1000');
    await eventually(() => writes.length).toBe(2);
    await writes[1].continue();
    await dialog.getByText('Imported 1,001 edges').waitFor();
    expect(await store.all('/edges', 'edges', { from: 'user:001000' })).toEqual([
      edge('user:001000', 'member', 'group:g'),
    ]);
    await button(dialog, 'Done').click();
    await link(page, 'group:g').waitFor();
  });
});
