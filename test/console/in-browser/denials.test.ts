import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { useService } from '../../support/service.ts';
import { edge } from '../../support/stores.ts';
import { EDGES, POLICY } from '../office.ts';
import {
  ask,
  button,
  describeInBrowser,
  editor,
  eventually,
  faultsOnScreen,
  field,
  link,
  region,
  retype,
  tab,
  textOf,
  textsOf,
} from './browser.ts';

describeInBrowser("the console's denials", ({ signIn }) => {
  const service = useService({ tokens: { asker: { sub: 'asker', scope: 'pathgate/decide' } } });
  const decision = (page) => region(page, 'Decision');
  const cause = (page) => decision(page).locator('.cause');

  it('lead with their cause, and are mended where they are shown', async () => {
    const lapsed = {
      ...edge('user:temp', 'member', 'group:design'),
      expires: new Date(Date.now() - 60_000).toISOString(),
    };
    const store = await service.store([...EDGES, lapsed], POLICY);
    const page = await signIn(store);
    await ask(page, 'user:carol', 'raed', 'doc:plan');
    await textOf(cause(page)).toBe('No rule names the action "raed" (did you mean "read"?).');
    await link(page, 'Ask about read').click();
    await textOf(cause(page)).toBe('The subject is not Viewer: there is no viewer edge from group:sales to doc:plan.');
    await textsOf(region(page, 'Ways to allow it').getByRole('listitem')).toEqual([
      expect.stringMatching(
        /^user:carol viewer doc:plan.*Viewer, and so to "read".*only if "blocked" does not.*may give more/,
      ),
      expect.stringMatching(/^group:sales viewer doc:plan.*It counts for everyone who gets to group:sales/),
    ]);
    expect(await faultsOnScreen(page)).toEqual([]);
    await button(page, 'Add the edge user:carol viewer doc:plan').press('Enter');
    // Coming back from another window to a store that has moved on leaves the dialog as it was.
    await store.write({ add: [edge('user:zed', 'member', 'group:sales')] });
    const looked = page.waitForResponse(store.base);
    await page.evaluate(() => dispatchEvent(new Event('focus')));
    await (await looked).finished();
    expect(await faultsOnScreen(page)).toEqual([]);
    await button(page.getByRole('dialog'), 'Add the edge').press('Enter');
    await textOf(decision(page)).toMatch(/^Allowed/);
    expect(await store.allows('user:carol', 'read', 'doc:plan')).toBe(true);

    await ask(page, 'user:temp', 'read', 'doc:plan');
    await textOf(cause(page)).toMatch(/^It would be allowed, but an edge has expired:user:temp member group:design on/);
    await button(page, /^Renew the edge/).click();
    await field(page, 'Expires (optional)').fill('2099-01-01T12:00');
    await page.keyboard.press('Enter');
    await textOf(decision(page)).toMatch(/^Allowed/);

    await ask(page, 'user:nobody', 'read', 'doc:plan');
    await textOf(cause(page)).toBe('The subject "user:nobody" has no edges.');
    await ask(page, 'user:dan', 'read', 'doc:plan');
    await textOf(cause(page)).toBe('The subject would be Viewer, but is excluded by blocked.');
    expect(await region(page, 'Ways to allow it').count()).toBe(0);
    await ask(page, 'user:erin', 'comment', 'doc:plan');
    await textOf(cause(page)).toBe('The subject would be Helper, but the condition has(context.mfa) is false.');
    await button(page, 'Give mfa a value').click();
    await eventually(async () => JSON.parse((await field(page, 'Context').inputValue()) || '0')).toEqual({ mfa: true });
    await page.keyboard.press('Control+Enter');
    await textOf(decision(page)).toMatch(/^Allowed/);
  });

  it("link a rule's number to its line, in the version that decided, and keep the question", async () => {
    const page = await signIn(await service.store(EDGES, POLICY));
    await ask(page, 'user:bob', 'read', 'doc:plan');
    await link(page, 'authorization rule 1 (Viewer)').click();
    await textOf(editor(page).locator('.cm-activeLine')).toContain('principal: Viewer, action: read');
    await retype(page, 'action: read', 'action: see');
    await tab(page, 'Decide').click();
    await link(page, 'matching rule 1').click();
    await textOf(page.locator('mark')).toContain('principal: Viewer, path:');
    await page.goBack();
    await textOf(decision(page)).toMatch(/^Alloweduser:bob/);
  });

  it('open the field of a missing key, and list an action as depending on it', async () => {
    const file = (name) => readFileSync(`examples/code-hosting/${name}.yaml`, 'utf8');
    const store = await service.store(parse(file('scenario')).edges, file('policy'));
    const actions = (page) => region(page, 'What can they do to it?').getByRole('listitem');
    const page = await signIn(store);
    await textOf(decision(page)).toMatch(/^Something to try.*user:bob push repo:app/);
    await ask(page, 'user:bob', 'push', 'repo:app');
    await textOf(decision(page)).toMatch(/^Depends on branch/);
    await textsOf(actions(page)).toEqual(['clone', 'push depends on branch']);
    await textOf(region(page, 'Who can?')).toContain('That depends on branch');
    expect(await page.getByRole('alert').count()).toBe(0);
    expect(await faultsOnScreen(page)).toEqual([]);
    expect(await tab(page, 'Access').getAttribute('href')).not.toContain('branch');
    await page.keyboard.type('fix');
    await eventually(() => tab(page, 'Access').getAttribute('href')).toContain('fix');
    await page.keyboard.press('Control+Enter');
    await textOf(decision(page)).toMatch(/^Allowed/);
    await textsOf(actions(page)).toEqual(['clone', 'push']);
    await field(page, 'Action properties').fill('{"branch": "main"}');
    await button(page, 'Decide').click();
    await textOf(cause(page)).toBe(
      "Rule 2 would allow Writer, but its condition action.properties.branch != 'main' is false.",
    );
    await textsOf(actions(page)).toEqual(['clone']);
    await store.publish(file('policy').replace('action: clone', 'action: [clone, fork]'));
    await button(page, 'Decide').click();
    await textsOf(actions(page)).toEqual(['clone', 'fork']);

    const asker = await signIn(store, { token: 'asker' });
    await ask(asker, 'user:bob', 'push', 'repo:app');
    await eventually(() => field(asker, 'Action properties').inputValue()).toContain('"branch": ""');
  });
});
