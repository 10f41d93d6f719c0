import { expect, it } from 'vitest';
import { useService } from '../../support/service.ts';
import { edge } from '../../support/stores.ts';
import { limited, POLICY, vaultIn } from '../vault.ts';
import { accessibilityFaults, button, describeInBrowser, field, region, textOf, textsOf, visit } from './browser.ts';

const HTML = '<img src=x onerror=alert(1)></script>';
const BOB_APPROVES = edge('user:bob', 'approver', 'doc:plan');

describeInBrowser("gates and conditions in the console's decisions", ({ open }) => {
  const service = useService({
    tokens: {
      auditor: { sub: 'auditor', scope: 'pathgate/audit' },
      writer: { sub: 'writer', scope: 'pathgate/write' },
    },
  });
  const vault = (add?, set?) => vaultIn(service, add, set);
  const asking = (subject, action, object, context = {}) => ({
    subject,
    action,
    object,
    context: JSON.stringify(context),
  });

  it('explains gates and conditions to an auditor', async () => {
    const store = await vault();
    const page = await open(store, 'decide', {}, { token: 'auditor' });
    const decision = region(page, 'Decision');
    const explains = async (question, ...texts) => {
      await visit(page, store, 'decide', asking(...question));
      for (const text of texts) await textOf(decision).toContain(text);
    };
    await explains(['user:ann', 'read', 'doc:plan'], 'Allowed');
    await textsOf(decision.locator('.walk').first().locator('li')).toEqual([
      'user:ann',
      'viewerfolder:root[unblocked] is open',
      '~parentdoc:plan[inheriting] is open[cleared] is open',
    ]);
    await explains(
      ['user:ann', 'read', 'doc:pay'],
      'The gate [inheriting] is closed at folder:private',
      'entity.attributes.inherits is false',
    );
    await explains(
      ['user:bob', 'read', 'doc:plan'],
      'closed at folder:root, because unless: blocked holds from the subject to it.user:bobblockedfolder:root',
    );
    await explains(
      ['user:ann', 'read', 'doc:secret'],
      'because lacks: marked ; [not-held] leads somewhere from it.doc:secretmarkedlabel:red',
    );
    await explains(
      ['user:bob', 'buy', 'doc:loose', { amount: 1 }],
      'closed at doc:loose, because has: parent leads nowhere from it',
    );
    await explains(
      ['user:bob', 'approve', 'doc:plan', { amount: 1 }],
      'Allowed',
      'user:bobapprover with under-limitdoc:plan',
      '{"limit":100}',
    );
    await explains(
      ['user:bob', 'approve', 'doc:plan', { amount: 101 }],
      'does not count, because amount <= limit is false',
      '{"limit":100}',
    );
    await explains(['user:bob', 'approve', 'doc:plan'], 'Depends on amount', 'amount <= limit');
    expect(JSON.parse(await field(page, 'Context').inputValue())).toEqual({ amount: 0 });
    await explains(
      ['user:bob', 'read', 'doc:lone'],
      'no ~parent edge',
      'Gates and conditions on edges were not checked',
    );
    expect(await decision.getByRole('status').count()).toBe(0);
  });

  it('says whose condition failed, when the decision did not depend on it', async () => {
    const store = await vault();
    await store.publish(
      POLICY.replace('defaults:', '    - { principal: Buyer, action: buy, effect: deny }\ndefaults:'),
    );
    const page = await open(store, 'decide', asking('user:bob', 'buy', 'doc:pay', { amount: 1 }));
    await textOf(region(page, 'Decision')).toMatch(
      /Denied.*depends on the gate \[final\] at doc:pay, where .* has no value/,
    );
    await store.write({ set: [{ entity: 'doc:pay', attribute: 'status', value: 'final' }] });
    await visit(page, store, 'decide', asking('user:bob', 'buy', 'doc:pay'));
    await textOf(region(page, 'Decision')).toMatch(
      /Denied.*depends on this edge, where amount <= limit has no value.*\{"limit":50\}/,
    );
  });

  it.each([
    ['light', 375],
    ['dark', 1280],
  ])('keeps hostile and long values as text that fits, when %s and %i wide', async (colorScheme, width) => {
    const hostile = `${HTML}\u202e${'x'.repeat(3000)}end`;
    const store = await vault(
      [limited(BOB_APPROVES, 100, { note: hostile })],
      [{ entity: 'doc:plan', attribute: 'status', value: hostile }],
    );
    const page = await open(store, 'graph', { entity: 'doc:plan' }, { colorScheme, viewport: { width, height: 800 } });
    const look = async (scope, text = `${HTML}\\u202e`) => {
      await textOf(scope).toContain(text);
      expect(await page.locator('main img').count()).toBe(0);
      expect(await accessibilityFaults(page)).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    };
    await button(region(page, 'Attributes'), 'Show all').click();
    await textOf(region(page, 'Attributes')).toContain(JSON.stringify(hostile).replace('\u202e', '\\u202e'));
    await look(region(page, 'approver, incoming'));
    await visit(page, store, 'decide', asking('user:bob', 'approve', 'doc:plan', { amount: 101 }));
    await look(region(page, 'Decision'));
    await visit(page, store, 'decide', asking('user:ann', 'read', 'doc:secret'));
    await look(region(page, 'Decision'), 'is closed');
  });
});
