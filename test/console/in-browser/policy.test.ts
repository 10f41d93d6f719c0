import { expect, it } from 'vitest';
import { useService } from '../../support/service.ts';
import { EDGES, POLICY } from '../office.ts';
import { vaultIn } from '../vault.ts';
import {
  ask,
  button,
  chooseFile,
  describeInBrowser,
  editor,
  editorText,
  eventually,
  field,
  link,
  region,
  retype,
  textOf,
  textsOf,
  visit,
} from './browser.ts';

describeInBrowser("the console's policy", ({ open }) => {
  const service = useService();
  const office = () => service.store(EDGES, POLICY);
  const inForce = async (store) => (await store.get('/policy')).body;
  const problems = (page) => region(page, 'Problems');

  it('is edited, mended, previewed and published, flips a decision that the audit has, and is rolled back', async () => {
    const store = await office();
    const page = await open(store, 'decide');
    const dialog = page.getByRole('dialog');
    await ask(page, 'user:alice', 'read', 'doc:plan');
    await textOf(region(page, 'Decision').getByRole('heading', { level: 2 })).toBe('Allowed');

    await link(page, 'Policy').click();
    await retype(page, 'member* ; viewer', 'membr? ; viewer');
    await textOf(problems(page)).toMatch(/1 error.*Line 10 Unknown .*"membr".*"member"/);
    await textsOf(page.locator('.cm-lintRange-error')).toEqual(['membr']);
    await button(page, 'Review and publish').click();
    await textOf(page.getByRole('alert')).toContain('Mend the errors first');
    expect(await dialog.count()).toBe(0);

    await retype(page, 'membr', 'member');
    await textOf(problems(page)).toContain('No problems');
    await button(page, 'Review and publish').click();
    await textsOf(dialog.locator('del')).toEqual([expect.stringContaining('"member* ; viewer"')]);
    await textsOf(dialog.locator('ins')).toEqual([expect.stringContaining('"member? ; viewer"')]);
    await textOf(dialog.locator('.flips li')).toMatch(/^user:alice read doc:plan.*Allow.*Deny/);
    expect(await inForce(store)).toBe(POLICY);
    await button(dialog, 'Publish as version 2').click();
    await page.getByText('Version 2 in force').waitFor();
    expect(await inForce(store)).toBe(POLICY.replace('member*', 'member?'));

    await link(page, 'Try a decision').click();
    await ask(page, 'user:alice', 'read', 'doc:plan');
    await textOf(region(page, 'Decision').getByRole('heading', { level: 2 })).toBe('Denied');
    await link(page, 'Audit').click();
    await textsOf(page.locator('tbody .verdict')).toEqual(['Deny', 'Allow']);
    await link(page, /^Open the record/)
      .first()
      .click();
    await textOf(dialog).toMatch(/DecisionDenySubjectuser:alice.*the system default.*Version 2/i);

    await link(dialog, 'Version 2').click();
    await link(page, /^Version 1/).click();
    await button(page, 'Roll back to this version').click();
    await textOf(dialog.locator('.flips li')).toMatch(/^user:alice read doc:plan.*Deny.*Allow/);
    await button(dialog, 'Roll back to version 1').click();
    await page.getByText('Version 1 is in force again, as version 3').waitFor();
    expect(await store.allows('user:alice', 'read', 'doc:plan')).toBe(true);
    await link(page, 'Policy').click();
    await eventually(() => editorText(page)).toBe(POLICY);
  });

  it('keeps the draft when someone publishes first, across a reload too, and merges the two', async () => {
    const store = await office();
    const page = await open(store, 'policy');
    const mine = POLICY.replace('action: read', 'action: view');
    const theirs = POLICY.replace('group, doc]', 'group, doc, team]');
    await retype(page, 'action: read', 'action: view');
    await button(page, 'Review and publish').click();
    await page.getByText('Nothing to compare').waitFor();
    await store.publish(theirs);
    await button(page, 'Publish as version 2').click();
    await textOf(page.locator('.notice')).toMatch(/Someone else has published first.*published by tester/);
    expect(await inForce(store)).toBe(theirs);

    await page.reload();
    await page.getByText('Someone else has published first').waitFor();
    expect(await editorText(page)).toBe(mine);
    expect(await button(page, 'Review and publish').isDisabled()).toBe(true);
    await button(page, 'Merge their changes into my draft').click();
    // Undoing must not take their change out again.
    await editor(page).press('Control+z');
    await button(page, 'Review and publish').click();
    await button(page, 'Publish as version 3').click();
    await page.getByText('Version 3 in force').waitFor();
    expect(await inForce(store)).toBe(theirs.replace('action: read', 'action: view'));
    await page.reload();
    await editor(page).waitFor();
    expect(await button(page, 'Discard the draft').count()).toBe(0);
  });

  it('marks the lines that both changed, and will not publish the marks', async () => {
    const store = await office();
    const page = await open(store, 'policy');
    await retype(page, 'action: read', 'action: view');
    await store.publish(POLICY.replace('action: read', 'action: open'));
    await page.reload();
    await button(page, 'Merge their changes into my draft').click();
    await eventually(() => editorText(page)).toMatch(
      /<<<<<<< your draft\n.*view.*\n=======\n.*open.*\n>>>>>>> version 2/,
    );
    await textOf(problems(page)).toMatch(/\d+ error/);
  });

  it('keeps a draft for each tab, offers the latest to a new one, and can undo a discard', async () => {
    const store = await office();
    const first = await open(store, 'policy');
    await retype(first, 'action: read', 'action: one');
    const second = await first.context().newPage();
    await visit(second, store, 'policy');
    await retype(second, 'action: one', 'action: two');
    await button(second, 'Discard the draft').click();
    await eventually(() => editorText(second)).toBe(POLICY);
    await button(second, 'Undo').click();
    await eventually(() => editorText(second)).toContain('action: two');
    await first.reload();
    await eventually(() => editorText(first)).toContain('action: one');

    await second.close();
    await editor(first).press('Control+a');
    await first.keyboard.type('x');
    await button(first, 'Discard the draft').click();
    const third = await first.context().newPage();
    await visit(third, store, 'policy');
    await eventually(() => editorText(third)).toContain('action: two');
  });

  it('cannot be left by Escape while it publishes, and shows the result even if nothing more can be read', async () => {
    const page = await open(await office(), 'policy');
    await retype(page, 'action: read', 'action: view');
    await button(page, 'Review and publish').click();
    const held = [];
    await page.route('**/policy', (route) => {
      if (route.request().method() === 'PUT') return held.push(route);
      return held.length > 0 ? route.abort() : route.continue();
    });
    await button(page, 'Publish as version 2').click();
    await eventually(() => held.length).toBe(1);
    for (const key of ['Escape', 'Escape']) await page.keyboard.press(key);
    expect(await button(page, 'Cancel').isDisabled()).toBe(true);
    await held[0].continue();
    await page.getByText('Could not look for a newer policy').waitFor();
    await page.getByText('Version 2 in force').waitFor();
    expect(await editorText(page)).toContain('action: view');
    expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain('view');
  });

  it('does not roll back over a version that it has not shown', async () => {
    const store = await office();
    await store.publish(`${POLICY}# second\n`);
    const page = await open(store, 'history', { version: 1 });
    await button(page, 'Roll back to this version').click();
    await store.publish(`${POLICY}# third\n`);
    await button(page, 'Roll back to version 1').click();
    await page.getByText('Nothing was rolled back').waitFor();
    expect(await inForce(store)).toContain('# third');
  });

  it('completes the names that belong where the cursor is', async () => {
    const page = await open(await office(), 'policy');
    const labels = page.getByRole('option').locator('.cm-completionLabel');
    for (const [old, typed, expected] of [
      ['user -> user', 'user -> gr', 'group'],
      ['peer ; viewer', 'peer ; ~me', 'member'],
      ['unless: blocked', 'unless: pe', 'peer'],
      ['Helper, action', 'Vi', 'Viewer'],
      ['system', 'subj', 'subjects'],
    ]) {
      await retype(page, old, typed);
      await textsOf(labels).toEqual([expected]);
      await page.getByRole('option').click();
    }
    expect(await editorText(page)).toMatch(
      /user -> group\].*unless: peer.*~member".*principal: Viewer: comment.*subjects: /s,
    );
  });

  it('highlights by meaning, warns in place, and redraws the model as one types', async () => {
    const page = await open(await office(), 'policy');
    const diagram = region(page, 'Diagram of the permitted relationships');
    await textsOf(diagram.locator('.node text')).toEqual(['user', 'group', 'doc', 'user:*']);
    await textsOf(page.locator('.cm-line', { hasText: 'unless' }).locator('.word-relation')).toEqual([
      'member',
      'viewer',
      'blocked',
    ]);
    await retype(page, 'unless: blocked', 'unless: peer');
    await textOf(problems(page)).toMatch(/warning.*Line 6 .*"blocked"/);
    await textOf(page.locator('.cm-lintRange-warning')).toContain('blocked');
    await retype(page, 'doc]', 'doc, team]');
    await textOf(diagram.locator('.node text')).toContain('team');
  });

  it('names the edges that a draft would strand, and compares a request that was never made', async () => {
    const page = await open(await office(), 'policy');
    const dialog = page.getByRole('dialog');
    await retype(page, 'group -> doc, ', ' ');
    await page.keyboard.press('Control+s');
    await textOf(dialog.getByRole('alert')).toMatch(/cannot be published.*group:staff viewer doc:plan/);
    expect(await button(dialog, 'Publish as version 2').isDisabled()).toBe(true);
    await page.keyboard.press('Escape');

    await button(page, 'Discard the draft').click();
    await retype(page, 'system: deny', 'system: allow');
    await button(page, 'Review and publish').click();
    await dialog.getByText('Try a request of your own').click();
    await ask(dialog, 'user:zoe', 'delete', 'doc:plan');
    await textOf(dialog.locator('.flips li')).toMatch(/^user:zoe delete doc:plan.*Deny.*Allow/);
  });

  it('opens a file as Windows saves it, and names the cause when it cannot', async () => {
    const page = await open(await office(), 'policy');
    const text = `# Zoë's\n${POLICY}`;
    await editor(page).waitFor();
    await chooseFile(page, 'policy.yaml', Buffer.from(text, 'latin1'));
    await textOf(page.getByRole('alert')).toContain('Line 1 of the file is not UTF-8');
    await chooseFile(page, 'policy.yaml', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'));
    await eventually(() => editorText(page)).toBe(text);
    await button(page, 'Undo').click();
    await eventually(() => editorText(page)).toBe(POLICY);
    expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain('Zoë');
  });

  it('creates a store from the switcher', async () => {
    const store = await office();
    const page = await open(store, 'audit');
    await button(page, /^Store:/).click();
    await link(page, store.name).waitFor();
    await field(page, 'Find a store, or name a new one').fill('brand-new');
    await link(page, 'Create the store brand-new').click();
    await button(page, 'Review and publish').click();
    await button(page, 'Create the store').click();
    await page.getByText('Version 1 in force').waitFor();
    expect((await service.root.get('/stores/brand-new')).body.policyVersion).toBe(1);
  });

  it('reads the new parts of a policy, and shows what a publish would strand', async () => {
    const page = await open(await vaultIn(service), 'policy', {}, { viewport: { width: 1280, height: 1200 } });
    const arrows = (page) => page.locator('.line-label text');
    const words = (kind) => editor(page).locator(`.word-${kind}`);
    await textsOf(arrows(page)).toEqual(
      expect.arrayContaining(['approver', 'approver with under-limit', 'buyer with under-limit']),
    );
    expect(await arrows(page).allTextContents()).not.toContain('buyer');
    expect(await page.locator('.node title').allTextContents()).toEqual(['user', 'folder', 'doc', 'label', 'device']);
    await textOf(page.locator('.model dd')).toContain('user ↔ user, user ↔ user with under-limit');
    // On a busy machine the editor parses, and so colours, the text a little later.
    await textsOf(words('deny')).toEqual(['deny']);
    expect(new Set(await words('type').allTextContents())).toEqual(
      new Set(['user', 'folder', 'doc', 'label', 'device']),
    );
    expect(await words('relation').allTextContents()).not.toContain('cleared');

    const strands = async (old, typed, example) => {
      await retype(page, old, typed);
      await button(page, 'Review and publish').click();
      await textOf(page.getByRole('dialog').getByRole('alert')).toContain(example);
      expect(await button(page, 'Publish as version 2').isDisabled()).toBe(true);
      await page.keyboard.press('Escape');
      await button(page, 'Discard the draft').click();
    };
    await strands('trusted', 'known', 'device:d1 trusted is true');
    await strands(', "user -> doc with under-limit"', ' ', 'user:bob approver doc:plan with under-limit {"limit":100}');

    await retype(page, 'amount <= limit', 'amount < limit');
    await button(page, 'Review and publish').click();
    await page.getByText('Try a request of your own').click();
    await page.getByText('Context and properties').click();
    await field(page, 'Context').fill('{"amount": 100}');
    await ask(page, 'user:bob', 'approve', 'doc:plan');
    await textOf(page.locator('.flips')).toContain('with the context {"amount":100}AllowDeny');
  });
});
