import { expect, it } from 'vitest';
import { useService } from '../../support/service.ts';
import { edge } from '../../support/stores.ts';
import { EDGES, POLICY } from '../office.ts';
import {
  accessibilityFaults,
  ask,
  button,
  chooseFile,
  describeInBrowser,
  editor,
  eventually,
  field,
  link,
  region,
  retype,
  textOf,
  textsOf,
  visit,
} from './browser.ts';

const HTML = '<img src=x onerror=alert(1)>"\'</script>';

describeInBrowser("the console's safety and access", ({ open, newPage, faults }) => {
  const service = useService({ tokens: { marked: { sub: `caller${HTML}`, scope: 'pathgate/admin' } } });

  it('keeps ids, names and messages that hold HTML as text, in every view', async () => {
    const [subject, object, action, principal] = [`user:${HTML}`, `doc:${HTML}`, `read${HTML}`, `Viewer${HTML}`];
    const policy = `# ${HTML}\n${POLICY.replaceAll('Viewer', JSON.stringify(principal)).replace('read', JSON.stringify(action))}`;
    const store = await service.store(
      [edge(subject, 'viewer', object), edge('user: a\u202eb', 'viewer', object)],
      policy,
    );
    const page = await open(store, 'decide', {}, { token: 'marked' });
    const shows = async (scope, ...texts) => {
      for (const text of texts) await textOf(scope).toContain(text);
      expect(await page.locator('main img:not(.cm-widgetBuffer), main script').count()).toBe(0);
    };
    await field(page, 'Subject').fill('user:<');
    await shows(page.getByRole('option'), subject);
    await ask(page, subject, action, object);
    await shows(region(page, 'Decision'), 'Allowed', subject, action, object, principal);
    await shows(region(page, 'Who can?'), subject, 'user:\\u0020a\\u202eb');
    await link(page, 'Audit record').click();
    await shows(page.getByRole('dialog'), subject, action, principal, `caller${HTML}`);
    await link(page.getByRole('dialog'), subject).click();
    await shows(region(page, 'Diagram of the entities around'), object);
    await shows(region(page, 'viewer, outgoing'), object);
    await button(page, 'Import edges').click();
    await chooseFile(page, `${HTML}.csv`, 'from,relation,to\nuser:a,<img src=x>,doc:d\n');
    await shows(page.getByRole('dialog'), `${HTML}.csv`, '"<img src=x>"');
    await visit(page, store, 'history');
    await shows(page.locator('pre'), `# ${HTML}`);
    await link(page, 'Policy').click();
    await retype(page, 'effect: allow', 'effect: deny');
    await button(page, 'Review and publish').click();
    await shows(page.getByRole('dialog').getByRole('listitem'), subject, action, principal);
    await page.keyboard.press('Escape');
    await retype(page, 'unless: blocked', '<img src=x>: blocked');
    await shows(region(page, 'Problems'), '"<img src=x>"');
  });

  it('runs under a security policy that refuses HTML text, inline styles and other origins', async () => {
    const page = await open(await service.store(EDGES, POLICY), 'policy');
    await editor(page).waitFor();
    const refused = await page.evaluate(async () => {
      const directives = new Set();
      addEventListener('securitypolicyviolation', ({ effectiveDirective }) => directives.add(effectiveDirective));
      try {
        document.body.innerHTML = '<b>';
      } catch {}
      document.head.append(Object.assign(document.createElement('style'), { textContent: 'b {}' }));
      // Another origin, though the same server.
      await fetch(`http://localhost:${location.port}/health`).catch(() => {});
      while (directives.size < 3) await new Promise(requestAnimationFrame);
      return [...directives].sort();
    });
    expect(refused).toEqual(['connect-src', 'require-trusted-types-for', 'style-src-elem']);
    await page.close();
    expect(faults.splice(0).length).toBeGreaterThan(0);
  });

  it('works by keyboard alone', async () => {
    const store = await service.store(EDGES, POLICY);
    const page = await open(store, 'policy');
    const { keyboard } = page;
    const hasFocus = (locator) => locator.evaluate((element) => element === document.activeElement);
    const tabTo = async (locator, key = 'Tab') => {
      for (let presses = 0; !(await hasFocus(locator)); presses++) {
        expect(presses, `Tab presses to ${locator}`).toBeLessThan(60);
        await keyboard.press(key);
      }
    };
    const press = async (locator, key?) => {
      await tabTo(locator, key);
      await keyboard.press('Enter');
    };
    const complete = async (box, typed, expected) => {
      await tabTo(box);
      await keyboard.type(typed);
      await textsOf(page.getByRole('listbox').getByRole('option')).toEqual([expected]);
      await keyboard.press('ArrowDown');
      await keyboard.press('Enter');
    };
    await tabTo(editor(page));
    await keyboard.type('# By keyboard\n');
    await tabTo(button(page, 'Zoom in'));
    await press(button(page, 'Review and publish'), 'Shift+Tab');
    await page.getByText('Nothing to compare').waitFor();
    await keyboard.press('Escape');
    await eventually(() => hasFocus(button(page, 'Review and publish'))).toBe(true);
    await keyboard.press('Enter');
    await page.getByText('Nothing to compare').waitFor();
    await press(button(page, 'Publish as version 2'));

    await press(link(page, 'Try a decision'));
    await complete(field(page, 'Subject'), 'car', 'user:carol');
    await complete(field(page, 'Action'), 'rea', 'read');
    await complete(field(page, 'Object'), 'doc:p', 'doc:plan');
    await keyboard.press('Enter');
    await press(link(region(page, 'Decision'), /sales$/).first());
    await press(button(page, 'Add an edge'));
    await eventually(() => hasFocus(field(page, 'Relation'))).toBe(true);
    await keyboard.press('ArrowDown');
    await complete(field(page, 'To'), 'pl', 'doc:plan');
    await keyboard.press('Enter');
    await region(page, 'viewer, outgoing').waitFor();
    expect(await store.allows('user:carol', 'read', 'doc:plan')).toBe(true);
    await press(link(page, 'Audit'), 'Shift+Tab');
    await press(link(page, /^Open the record/).last());
    await textOf(page.getByRole('dialog')).toContain('DecisionDeny');
  });

  it.each([
    ['light', 1280],
    ['dark', 375],
  ])('gives axe nothing serious, and does not scroll sideways, when %s and %i wide', async (colorScheme, width) => {
    const store = await service.store([...EDGES, edge(`user:${'long'.repeat(60)}`, 'viewer', 'doc:plan')], POLICY);
    await store.publish(`${POLICY}# again\n`);
    await store.allows('user:alice', 'read', 'doc:plan');
    const options = { colorScheme, viewport: { width, height: 800 } };
    const page = await open(store, 'policy', {}, options);
    const found = [];
    const look = async (ready, at = page) => {
      await ready.first().waitFor();
      found.push(...(await accessibilityFaults(at)));
      if (await at.evaluate(() => document.documentElement.scrollWidth > innerWidth))
        found.push(`${at.url()} is too wide`);
    };
    await retype(page, 'member* ;', 'pe');
    await page.locator('.cm-lintRange-error').first().waitFor();
    await look(page.getByRole('option'));
    await button(page, 'Discard the draft').click();
    await retype(page, 'effect: allow', 'effect: deny');
    await button(page, 'Review and publish').click();
    await look(page.getByRole('dialog').getByRole('listitem'));
    await visit(page, store, 'history');
    await look(page.locator('ins'));
    await visit(page, store, 'decide', { subject: 'user:carol', action: 'read', object: 'doc:plan' });
    await look(page.locator('.walk'));
    await ask(page, 'user:alice', 'read', 'doc:plan');
    await link(page, 'Audit record').waitFor();
    await field(page, 'Subject').fill('user:');
    await look(page.getByRole('listbox').getByRole('option'));
    await visit(page, store, 'graph');
    await look(link(page, 'doc:plan'));
    await link(page, 'doc:plan').click();
    await look(region(page, 'viewer, incoming'));
    await button(page, 'Add an edge').click();
    await look(field(page, 'Relation'));
    await page.keyboard.press('Escape');
    await button(page, 'Import edges').click();
    await chooseFile(page, 'bad.csv', 'from,relation,to\na,b,c\n');
    await look(page.getByRole('table'));
    await visit(page, store, 'audit');
    await look(link(page, /^Open the record/));
    await link(page, /^Open the record/)
      .first()
      .click();
    await look(page.locator('dialog dl'));
    await page.keyboard.press('Escape');
    await button(page, /^Store:/).click();
    await look(link(page, store.name));
    const signedOut = await newPage([service.host.url], options);
    await visit(signedOut, store, 'policy');
    await look(field(signedOut, 'Token'), signedOut);
    expect(found).toEqual([]);
  });

  it("follows the system's theme until another is chosen, and remembers that", async () => {
    const page = await open(await service.store(EDGES, POLICY), 'audit', {}, { colorScheme: 'dark' });
    const brightness = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    await button(page, 'Use the light theme').waitFor();
    expect(await brightness()).toBeLessThan(50);
    await button(page, 'Use the light theme').click();
    await page.reload();
    await button(page, 'Use the dark theme').waitFor();
    expect(await brightness()).toBeGreaterThan(200);
  });
});
