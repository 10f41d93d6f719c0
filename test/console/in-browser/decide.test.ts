import { beforeAll, expect, it } from 'vitest';
import { evaluation, useService } from '../../support/service.ts';
import { edge, range } from '../../support/stores.ts';
import { EDGES, POLICY } from '../office.ts';
import { ask, button, describeInBrowser, eventually, field, link, region, textOf, textsOf, visit } from './browser.ts';

describeInBrowser("the console's decisions and audit", ({ open }) => {
  const service = useService({
    tokens: { auditor: { sub: 'auditor', scope: 'pathgate/audit' }, asker: { sub: 'asker', scope: 'pathgate/decide' } },
  });
  const ALICE = { subject: 'user:alice', action: 'read', object: 'doc:plan' };
  let office: Awaited<ReturnType<typeof service.store>>;
  beforeAll(async () => {
    office = await service.store(EDGES, POLICY);
  });
  const decision = (page) => region(page, 'Decision');
  const walk = (page) => decision(page).locator('.walk').first().locator('.entity, .step');
  const results = (page, title) => region(page, title).getByRole('listitem');

  it('completes a request, draws its witness, and lists who can and what they can reach', async () => {
    const page = await open(office, 'decide');
    await field(page, 'Subject').fill('al');
    await page.getByRole('option', { name: 'user:alice' }).click();
    await field(page, 'Action').click();
    await textsOf(page.getByRole('option')).toEqual(['comment', 'read']);
    await page.getByRole('option', { name: 'read' }).click();
    await field(page, 'Object').fill('doc:');
    await textsOf(page.getByRole('option')).toEqual(['doc:plan', 'doc:readme']);
    await page.getByRole('option', { name: 'doc:plan' }).click();
    await button(page, 'Decide').click();
    await textsOf(walk(page)).toEqual([
      'user:alice',
      'member',
      'group:design',
      'member',
      'group:staff',
      'viewer',
      'doc:plan',
    ]);
    await textsOf(results(page, 'Who can?')).toEqual(['user:alice', 'user:bob']);
    await textsOf(results(page, 'What can they reach?')).toEqual(['doc:plan', 'doc:readme']);
    await link(region(page, 'What can they reach?'), 'doc:readme').click();
    await textOf(region(page, 'Who can?')).toContain('Any user that Pathgate does not know of is allowed too');
  });

  it('shows where a path broke off, and refuses a context that is not JSON', async () => {
    const page = await open(office, 'decide', { ...ALICE, subject: 'user:carol' });
    await textsOf(walk(page)).toEqual(['user:carol', 'member', 'group:sales', 'no viewer edge', 'doc:plan']);
    await page.getByText('Context and properties').click();
    await field(page, 'Context').fill('{mfa: true}');
    await button(page, 'Decide').click();
    await textOf(page.getByRole('alert')).toBe('This is not valid JSON.');
  });

  it('says what is unknown, and when more principals may match', async () => {
    const page = await open(office, 'decide', { ...ALICE, subject: 'user:alcie', action: 'raed' });
    await textOf(decision(page)).toMatch(/No rule names the action "raed".*The subject "user:alcie" has no edges/);
    await page.route(/\/(explain|audit\?.*)$/, async (route) => {
      const response = await route.fetch();
      const body = (await response.text()).replace('"principals":', '"principalsIncomplete":true,$&');
      await route.fulfill({ response, body });
    });
    await ask(page, 'user:bob', 'read', 'doc:plan');
    await textOf(decision(page)).toMatch(/^Allowed.*More principals may match/);
    await link(page, 'Audit record').click();
    await textOf(page.getByRole('dialog')).toContain('More principals may match');
  });

  it('has addresses that can be shared and gone back through, and records only what was pressed', async () => {
    const store = await service.store([...EDGES, edge('user:a&b=c #d+%41', 'viewer', 'doc:plan')], POLICY);
    const page = await open(store, 'decide', { ...ALICE, subject: 'user:carol' });
    await textOf(decision(page)).toMatch(/^Denied.*Not recorded/);
    await ask(page, 'user:a&b=c #d+%41', 'read', 'doc:plan');
    await link(page, 'Audit record').waitFor();
    const other = await page.context().newPage();
    await other.goto(page.url());
    await textOf(decision(other)).toMatch(/^Alloweduser:a&b=c #d\+%41 may read/);
    await page.goBack();
    await eventually(() => field(page, 'Subject').inputValue()).toBe('user:carol');
    await textOf(decision(page)).toMatch(/^Denied/);
    expect(await store.all('/audit', 'decisions')).toMatchObject([{ subject: 'user:a&b=c #d+%41' }]);
  });

  it('asks again on coming back to the window, if the store has changed', async () => {
    const store = await service.store(EDGES, POLICY);
    const page = await open(store, 'decide', ALICE);
    await textOf(decision(page)).toMatch(/^Allowed/);
    await store.write({ removeEntities: ['user:alice'] });
    await page.evaluate(() => dispatchEvent(new Event('focus')));
    await textOf(decision(page)).toMatch(/^Denied/);
  });

  it('never shows a verdict when the service fails, and tries again on request', async () => {
    const page = await open(office, 'decide', ALICE);
    await textOf(decision(page)).toMatch(/^Allowed/);
    await page.route('**/stores/**', (route) => route.abort());
    await button(page, 'Decide').click();
    await textOf(decision(page)).toMatch(/^No decision.*could not be reached.*Check your connection/);
    await page.unrouteAll();
    await button(decision(page), 'Try again').click();
    await textOf(decision(page)).toMatch(/^Allowed/);
  });

  it('shows what a narrower role may see, and names the role for the rest', async () => {
    const auditor = await open(office, 'decide', ALICE, { token: 'auditor' });
    await textOf(decision(auditor)).toMatch(/^Allowed.*Paths that hold/);
    await textOf(region(auditor, 'Who can?')).toContain('needs the role decide');
    await textsOf(results(auditor, 'What can they do to it?')).toEqual(['read']);
    const asker = await open(office, 'decide', ALICE, { token: 'asker' });
    await textOf(decision(asker)).toMatch(/^Allowed.*Seeing why needs the role audit/);
    await link(asker, 'Policy').click();
    await textOf(asker.locator('.notice')).toContain('needs the role audit');
  });

  it('pages through and filters the audit, and opens one item of a batch', async () => {
    const store = await service.store(EDGES, POLICY);
    const page = await open(store, 'audit');
    const rows = page.locator('tbody tr');
    await page.getByText('No decision is on record').waitFor();
    const subjects = [...range(60).map((index) => `user:u${index}`), 'user:alice'];
    await store.batch({
      evaluations: subjects.map((subject) => evaluation(subject, 'read', 'doc:plan', { by: subject })),
    });
    await button(page, 'Refresh').click();
    await eventually(() => rows.count()).toBe(50);
    await button(page, 'Show more decisions').click();
    await eventually(() => rows.count()).toBe(61);

    await field(page, 'Decision').selectOption('allow');
    await button(page, 'Filter').click();
    await textsOf(rows).toEqual([expect.stringContaining('user:alice')]);
    await field(page, 'Until').fill('2020-01-01T12:00');
    await button(page, 'Filter').click();
    await page.getByText('No decision matches').waitFor();
    expect(page.url()).toContain('until=2020-01-01T11:00:00.000Z');
    await link(page, 'Clear the filters').click();
    await eventually(() => field(page, 'Until').inputValue()).toBe('');

    await visit(page, store, 'audit', { subject: 'user:u7' });
    await eventually(() => rows.count()).toBe(1);
    await rows.click();
    await page.reload();
    await textOf(page.getByRole('dialog')).toMatch(/Subjectuser:u7.*Place in its batch7.*"by": "user:u7"/s);
    expect(await link(page, 'Open in CloudWatch').count()).toBe(0);
    await link(page, 'Explain it as things stand now').click();
    await eventually(() => field(page, 'Context').inputValue()).toBe('{"by":"user:u7"}');
  });
});
