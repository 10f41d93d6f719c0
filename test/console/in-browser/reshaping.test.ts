import { expect, it } from 'vitest';
import { read } from '../../docs/pages.ts';
import { useService } from '../../support/service.ts';
import { edge } from '../../support/stores.ts';
import {
  button,
  chooseFile,
  describeInBrowser,
  faultsOnScreen,
  field,
  link,
  region,
  tab,
  textOf,
  visit,
} from './browser.ts';

const [OLD, RENAMED] = ['old-policy', 'policy'].map((name) => read(`examples/renaming/${name}.yaml`));
const SETTLED = RENAMED.replace(', formerly: reader', '');
const READER = edge('user:ann', 'reader', 'doc:plan');

describeInBrowser('the console, as a store is reshaped,', ({ open, signIn }) => {
  const service = useService({ tokens: { writer: { sub: 'writer', scope: 'pathgate/write' } } });

  async function review(page, text) {
    await chooseFile(page, 'policy.yaml', text);
    await button(page, 'Review and publish').click();
    return page.getByRole('dialog');
  }

  it('holds back a draft whose store was deleted, though the new store has the same version', async () => {
    const store = await service.store([], OLD);
    const page = await open(store, 'policy');
    const dialog = await review(page, RENAMED);
    await dialog.getByText('Nothing to compare').waitFor();
    await store.send('DELETE', '');
    await store.publish(SETTLED);
    await button(dialog, 'Publish as version 2').click();
    await page.getByText('The store has been deleted and made again').waitFor();
    expect(await button(page, 'Review and publish').isDisabled()).toBe(true);
    expect((await store.get('/policy')).body).toBe(SETTLED);

    await store.send('DELETE', '');
    await page.reload();
    await button(page, 'Keep my draft for a new store').click();
    await button(page, 'Review and publish').click();
    await button(dialog, 'Create the store').click();
    await page.getByText('Version 1 in force').waitFor();
    expect((await store.get('/policy')).body).toBe(RENAMED);
  });

  it('says how to rename, names a rename, and rolls one back after "formerly" has gone', async () => {
    const store = await service.store([READER], OLD);
    const page = await open(store, 'policy');
    const dialog = await review(page, SETTLED);
    await textOf(dialog.getByRole('alert')).toMatch(/"formerly: reader".* --relation reader(?!\.)/);
    await button(dialog, 'Cancel').click();
    await textOf(await review(page, RENAMED)).toContain('reader becomes viewer, and keeps 1 edge.');
    await button(dialog, 'Publish as version 2').click();
    await page.getByText('Version 2 in force').waitFor();

    await store.publish(SETTLED);
    await visit(page, store, 'history', { version: 1 });
    await page.getByText('Version 3').waitFor();
    await button(page, 'Roll back to this version').click();
    await textOf(dialog).toMatch(/viewer becomes reader.*Decisions cannot be compared/);
    await button(dialog, 'Roll back to version 1').click();
    await page.getByText('Version 1 is in force again').waitFor();
    expect(await store.all('/edges', 'edges')).toEqual([READER]);
  });

  it('renames a relation from the graph, over what someone else has just published', async () => {
    const store = await service.store([READER, edge('user:bob', 'reader', 'doc:plan')], OLD);
    const page = await signIn(store);
    const dialog = page.getByRole('dialog');
    await tab(page, 'Graph').click();
    await link(page, 'doc:plan').click();
    await button(page, 'Rename a relation').click();
    await field(dialog, 'Relation').selectOption('reader');
    await textOf(dialog).toContain('reader has 2 edges.');
    await field(dialog, 'New name').fill('self');
    await page.keyboard.press('Enter');
    await textOf(dialog.getByRole('alert')).toBe('The name is reserved.');
    expect(await faultsOnScreen(page)).toEqual([]);
    await field(dialog, 'New name').fill('viewer');
    await page.keyboard.press('Enter');
    await textOf(dialog).toContain('reader becomes viewer, and keeps 2 edges.');
    await store.publish(`${OLD}# Theirs\n`);
    await button(dialog, 'Publish as version 2').click();
    await textOf(dialog.getByRole('alert')).toContain('nothing was renamed');
    await button(dialog, 'Review the rename').click();
    await button(dialog, 'Publish as version 3').click();
    await textOf(region(page, 'viewer, incoming')).toMatch(/user:ann.*user:bob/);
    expect((await store.get('/policy')).body).toMatch(/formerly: reader.*# Theirs/s);
  });

  it('deletes a store for an admin who types its name', async () => {
    const store = await service.store([READER], OLD);
    const writer = await open(store, 'settings', {}, { token: 'writer' });
    await writer.getByText('This needs the admin role').waitFor();
    await textOf(region(writer, 'The store')).toMatch(/Revision2 .*Policy version1 /);

    const page = await signIn(store);
    await tab(page, 'Settings').click();
    await button(page, 'Delete the store…').press('Enter');
    await textOf(page.getByRole('dialog')).toContain('This deletes 1 edge,');
    await page.keyboard.type(store.name.slice(0, -1));
    await page.keyboard.press('Enter');
    expect(await faultsOnScreen(page)).toEqual([]);
    expect((await store.get()).status).toBe(200);
    await page.keyboard.type(store.name.slice(-1));
    await page.keyboard.press('Enter');
    await page.getByText(`The store ${store.name} has been deleted`).waitFor();
    expect((await store.get()).status).toBe(404);
    await tab(page, 'Graph').click();
    await page.getByText(`The store ${store.name} does not exist`).waitFor();
  });

  it('follows a rename and a deletion when the graph is refreshed', async () => {
    const store = await service.store([READER], OLD);
    const page = await open(store, 'graph', { entity: 'user:ann' });
    await textOf(region(page, 'Edges of the entity')).toMatch(/reader.*doc:plan/);
    await store.publish(RENAMED);
    await store.publish(SETTLED);
    await button(page, 'Refresh').click();
    await textOf(region(page, 'Edges of the entity')).toMatch(/viewer.*doc:plan/);
    await store.send('DELETE', '');
    await button(page, 'Refresh').click();
    await page.getByText(`The store ${store.name} does not exist`).waitFor();
  });
});
