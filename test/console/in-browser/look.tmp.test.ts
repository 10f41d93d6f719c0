import { it } from 'vitest';
import { evaluation, useService } from '../../support/service.ts';
import { edge, range } from '../../support/stores.ts';
import * as vault from '../vault.ts';
import { button, describeInBrowser, visit } from './browser.ts';
describeInBrowser('look', ({ open }) => {
  const service = useService({ tokens: { w: { sub: 'arn:aws:iam::123456789012:role/hr-sync', scope: 'pathgate/write' } } });
  it('looks', async () => {
    const store = await vault.vaultIn(service);
    const w = new store.constructor(store.base, 'w');
    await w.write({ add: range(1000).map((i) => edge(`user:u${i}`, 'viewer', 'folder:big')), note: 'Nightly sync' });
    await store.allows('user:ann','read','doc:plan');
    await store.write({ add: [vault.limited({...edge('user:cy', 'approver', 'doc:plan'), expires: '2029-01-01T00:00:00Z'}, 7)], remove: [edge('user:ann', 'viewer', 'folder:root')], removeWhere: [{ relation: 'peer', to: 'user:bob' }], removeEntities:['doc:lone'], set: [{ entity: 'doc:plan', attribute: 'status', value: null }], note: 'Ticket 4711: Ann has left the team', if: evaluation('user:ann','read','doc:plan') });
    await store.publish(vault.POLICY.replaceAll('viewer', 'reader').replace('reader: { between', 'reader: { formerly: viewer, between'));
    const [{id}] = await store.all('/audit','decisions');
    for (const [n, o] of [['w', {viewport:{width:1280,height:900}}], ['n', {viewport:{width:390,height:1100}, colorScheme:'dark'}]]) {
      const page = await open(store, 'changes', {}, o);
      const shot = async (name) => { await page.waitForTimeout(900); await page.screenshot({ path: `/tmp/ch-${name}-${n}.png` }); };
      await shot('all');
      await visit(page, store, 'changes', edge('user:ann','reader','folder:root')); await shot('edge');
      await visit(page, store, 'changes', {entity:'doc:plan'}); await shot('entity');
      await visit(page, store, 'changes', {revision:4}); await button(page,'Show all 1,000 edges').click(); await shot('rev');
      await visit(page, store, 'audit', {record:id}); await button(page,'Replay').click(); await shot('replay');
    }
  }, 120000);
});
