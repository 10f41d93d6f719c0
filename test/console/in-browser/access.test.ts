import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { useService } from '../../support/service.ts';
import { edge, range } from '../../support/stores.ts';
import { EDGES, POLICY } from '../office.ts';
import {
  button,
  describeInBrowser,
  downloaded,
  faultsOnScreen,
  field,
  link,
  region,
  tab,
  textOf,
  textsOf,
} from './browser.ts';

const ODD = 'user:<img src=x>,"a";=1+1';

describeInBrowser("the console's access review", ({ open, signIn }) => {
  const service = useService({ tokens: { asker: { sub: 'asker', scope: 'pathgate/decide' } } });
  const results = (page) => region(page, 'Results');
  const listed = (page) => results(page).locator('tbody td:first-child');
  const exported = async (page) =>
    parse((await downloaded(page, button(page, 'Export all as CSV'))).text.replace('sep=,\n', ''), { columns: true });
  const members = (first, count) =>
    range(count).map((n) => edge(`user:m${first + n}`, 'member', n % 2 ? 'group:design' : 'group:staff'));

  it("counts, filters and exports 2,000 members' access, and is never whole before it is", async () => {
    const store = await service.store([...EDGES, edge(ODD, 'viewer', 'doc:plan')], POLICY);
    for (const first of [0, 1000]) await store.write({ add: members(first, 1000) });
    const page = await signIn(store);
    await page.route('**/search/subject', (route) =>
      route.request().postDataJSON().page.token ? route.abort() : route.continue(),
    );
    await tab(page, 'Access').click();
    await field(page, 'Action').fill('read');
    await field(page, 'Object').fill('doc:plan');
    await button(page, 'Review').click();
    await textOf(results(page)).toMatch(/^At least 1,000 allowed.*This list is not whole.*1 to 50 of 1,000 so far/);
    expect(await button(page, 'Export all as CSV').isDisabled()).toBe(true);
    await page.unrouteAll();
    await button(page, 'Try again').click();
    await textOf(results(page)).toMatch(/^2,003 allowed/);
    const everyone = [ODD, 'user:alice', 'user:bob', ...range(2000).map((n) => `user:m${n}`)];
    await textsOf(listed(page)).toEqual(everyone.slice(0, 50));
    await button(page, 'Next').press('Enter');
    await textsOf(listed(page)).toEqual(everyone.slice(50, 100));

    await field(page, 'Filter by id, principal or route').fill('M1999');
    await textsOf(results(page).locator('tbody tr')).toEqual([
      'user:m1999Viewermember → group:designmember → group:staffviewer → doc:planWhy',
    ]);
    page.setDefaultTimeout(300_000);
    const rows = await exported(page);
    expect(rows.map(({ subject }) => subject)).toEqual(everyone);
    expect(rows.at(-2)).toEqual({
      subject: 'user:m1998',
      action: 'read',
      object: 'doc:plan',
      principal: 'Viewer',
      route: 'user:m1998 -member-> group:staff -viewer-> doc:plan',
      revision: '4',
      note: '',
    });
    await field(page, 'Filter by id, principal or route').fill('group:design');
    await textOf(results(page)).toMatch(/Viewer 2,003.*1 to 50 of 1,001 that matchPrevious/);
    expect(await store.all('/audit', 'decisions')).toEqual([]);
  });

  it('lists what a subject reaches, says that strangers are allowed, and shares its question with Decide', async () => {
    const store = await service.store([...EDGES, edge(ODD, 'viewer', 'doc:plan')], POLICY);
    const page = await open(store, 'decide', {}, { colorScheme: 'dark', viewport: { width: 390, height: 800 } });
    await field(page, 'Subject').fill(ODD);
    await field(page, 'Action').fill('read');
    await button(page, 'Decide').click();
    await textsOf(results(page).locator('tbody tr')).toEqual([
      'doc:planViewerviewer → doc:planWhy',
      'doc:readmeViewerviewer from every user → doc:readmeWhy',
    ]);
    expect(await faultsOnScreen(page)).toEqual([]);
    await link(page, 'Why doc:readme').click();
    await textOf(region(page, 'Decision')).toMatch(/^Allowed/);
    await tab(page, 'Graph').click();
    await tab(page, 'Access').click();
    await textOf(results(page)).toMatch(/^At least .*Any user that Pathgate does not know of is allowed too/);
    expect((await exported(page))[0]).toMatchObject({ subject: 'user:*', object: 'doc:readme' });
    expect(await page.locator('main img').count()).toBe(0);
    await store.write({ add: [edge('user:new', 'viewer', 'doc:readme')] });
    await page.evaluate(() => dispatchEvent(new Event('focus')));
    await textOf(results(page)).toContain('The store has changed since this review');
    await field(page, 'Action').fill('raed');
    await button(page, 'Review').click();
    await textOf(results(page)).toMatch(/^0 allowed.*No rule names the action "raed"/);
  });

  it('lists without routes for a caller who may only decide, and starts again after a publish', async () => {
    const store = await service.store(EDGES, POLICY);
    const page = await open(store, 'access', { action: 'read', object: 'doc:plan' }, { token: 'asker' });
    await page.getByText('Fill this in.').waitFor();
    await field(page, 'Type of subject').fill('user');
    await page.route('**/search/subject', async (route) => {
      const body = route.request().postDataJSON();
      if (body.page.token) await store.publish(`${POLICY}# Changed\n`);
      await route.continue({ postData: { ...body, page: { ...body.page, limit: 1 } } });
    });
    await page.keyboard.press('Enter');
    await textOf(results(page)).toMatch(/^At least 1 allowed.*The policy changed while it was being read/);
    await page.unrouteAll();
    await button(page, 'Start again').click();
    await textOf(results(page)).toMatch(/^2 allowed.*routes needs the role audit/);
    expect(await exported(page)).toMatchObject([{ subject: 'user:alice', route: '' }, { subject: 'user:bob' }]);
  });
});
