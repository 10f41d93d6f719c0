import { expect, it } from 'vitest';
import { useService } from '../../support/service.ts';
import { edge } from '../../support/stores.ts';
import {
  button,
  chooseFile,
  describeInBrowser,
  editor,
  eventually,
  faultsOnScreen,
  field,
  link,
  retype,
  tab,
  textOf,
  textsOf,
} from './browser.ts';

const POLICY = `version: 1
types: [user, repo]
relations:
  reader: { between: [user -> repo] }
  owner: { between: [user -> repo] }
principals:
  rules:
    - { principal: Reader, path: reader | owner }
    - { principal: Owner, path: owner }
authorizations:
  rules:
    - { principal: Reader, action: [clone, read], effect: allow }
    - { principal: Owner, action: delete, effect: allow }
defaults: { system: deny }
`;
const ANN = 'user:<img src=x>ann';
const EDGES = [edge(ANN, 'reader', 'repo:app'), edge('user:olga', 'owner', 'repo:app')];
const listed = (dialog, name) => dialog.getByRole('list', { name, exact: true }).locator('> li');

describeInBrowser('the review before a publish', ({ signIn }) => {
  const service = useService();
  const unaudited = useService({ settings: { PATHGATE_AUDIT_MODE: 'stdout' } });

  it('catches a draft that lets every reader delete, though no decision would flip', async () => {
    const store = await service.store(EDGES, POLICY);
    await store.allows(ANN, 'read', 'repo:app');
    // She is a reader too, but may delete already.
    await store.allows('user:olga', 'delete', 'repo:app');
    const page = await signIn(store);
    const dialog = page.getByRole('dialog');
    await tab(page, 'Policy').click();
    await retype(page, 'clone, read', 'read, delete');
    await button(page, 'Review and publish').click();
    await dialog.getByText('No flips among 2 recent requests').waitFor();
    await textOf(listed(dialog, 'Gains')).toMatch(/^Reader gains deleteLine 12 · no recent request tested this/);
    await textOf(listed(dialog, 'Losses')).toMatch(/^Reader loses cloneLine 12 of version 1 · no recent/);
    await textOf(dialog.locator('.notice.warning')).toContain('2 changes to access are untested');
    expect(await dialog.locator('.notice.success').count()).toBe(0);

    const gain = listed(dialog, 'Gains');
    await button(gain, 'Try a request').press('Enter');
    await button(gain, 'Compare').waitFor();
    await page.keyboard.press('Tab');
    expect(await page.locator(':focus').inputValue()).toBe(ANN);
    await button(gain, 'Compare').press('Enter');
    await textOf(gain).toContain(`This request shows the change.${ANN} delete repo:appDenyAllow`);
    await page.setViewportSize({ width: 390, height: 800 });
    expect(await faultsOnScreen(page)).toEqual([]);
    await page.setViewportSize({ width: 1280, height: 800 });
    await button(dialog, 'Cancel').click();

    for (const action of ['delete', 'clone']) await store.allows(ANN, action, 'repo:app');
    await button(page, 'Review and publish').click();
    await textOf(dialog.locator('.notice.info')).toContain('Recent requests tested every change');
    await textOf(gain).toMatch(/tested by 1 recent request$/);
    await button(listed(dialog, 'Decisions that would flip').first(), 'Add as a test').click();
    await textOf(dialog.last()).toMatch(/delete.*Deny/is);
    await page.keyboard.press('Escape');
    await button(dialog, 'Publish as version 2').click();
    await page.getByText('Version 2 in force').waitFor();

    await tab(page, 'History').click();
    await link(page, /^Version 1/).click();
    await button(page, 'Roll back to this version').click();
    await textOf(listed(dialog, 'Losses')).toMatch(/^Reader loses deleteLine 12 of version 2 · tested by 1/);
  });

  it('stays readable with 1,000 changes, and calls them all untested where there is no audit table', async () => {
    const page = await signIn(await unaudited.store(EDGES, POLICY));
    const dialog = page.getByRole('dialog');
    const rules = Array.from(
      { length: 1000 },
      (_, n) => `    - { principal: Owner, action: <b>${n}, effect: allow }\n`,
    );
    await tab(page, 'Policy').click();
    await editor(page).waitFor();
    await chooseFile(page, 'policy.yaml', POLICY.replace('defaults:', `${rules.join('')}defaults:`));
    await button(page, 'Review and publish').click();
    await textOf(dialog.locator('.notice')).toMatch(/1,000 changes to access are untested.*only in CloudWatch/s);
    await dialog.getByText('Showing 8 of 1,000').waitFor();
    await button(dialog, 'Show more gains').click();
    await eventually(() => listed(dialog, 'Gains').count()).toBe(108);
    await field(dialog, 'Filter by principal, action or object').fill('owner 987');
    await textsOf(dialog.locator('.headline')).toEqual(['Owner gains <b>987']);
    await button(dialog, 'Try a request').click();
    await field(listed(dialog, 'Gains'), 'Subject').fill('user:olga');
    await field(listed(dialog, 'Gains'), 'Object').fill('repo:app');
    await page.keyboard.press('Enter');
    await dialog.getByText('This request shows the change').waitFor();
  });
});
