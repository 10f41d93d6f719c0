import { describe, expect, it } from 'vitest';
import { flipsTitle, requestFor, summaryOf } from '../../console/review/review.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { plainText } from '../../lib/policy-file/comparison/change-text.ts';
import { comparePolicies } from '../../lib/policy-file/comparison/compare-policies.ts';
import { describeEvidence, withEvidence } from '../../lib/policy-file/comparison/evidence.ts';
import { evaluation, useService } from '../support/service.ts';
import { edge } from '../support/stores.ts';

const POLICY = `version: 1
types: [user, doc]
relations:
  reader: { between: [user -> doc] }
  guest: { between: [user -> doc] }
  owner: { between: [user -> doc] }
  blocked: { between: [user -> doc] }
principals:
  record: all
  rules:
    - { principal: Reader, path: reader }
    - { principal: Owner, path: owner }
    - { principal: Blocked, path: blocked }
authorizations:
  rules:
    - { principal: Reader, action: [read, print], effect: allow }
    - { principal: Owner, action: delete, effect: allow }
    - { principal: Blocked, action: [read, delete], effect: deny }
defaults: { system: deny }
`;
const HELD = { ann: ['reader'], own: ['reader', 'owner'], bad: ['reader', 'blocked'], gus: ['guest'] };
const EDGES = Object.entries(HELD).flatMap(([id, held]) =>
  held.map((relation) => edge(`user:${id}`, relation, 'doc:d')),
);
const UNTESTED = 'no recent request tested this';
const changesTo = (draft, policy = POLICY) => comparePolicies(requireValidPolicy(policy), requireValidPolicy(draft));

describe.each(['all', 'needed'])('a review, with record: %s', (record) => {
  const service = useService();
  const policy = POLICY.replace('record: all', `record: ${record}`);
  async function review(draft, ...asked) {
    const store = await service.store(EDGES, policy);
    const requests = asked.map((text) => evaluation(...`user:${text} doc:d`.split(' ')));
    const { body } = await store.post('/policy/preview', { policy: draft, requests });
    const changes = withEvidence(changesTo(draft, policy), body.changes);
    return [summaryOf(changes, body, false).tone, ...changes.map((change) => plainText(describeEvidence(change)))];
  }

  it('counts a reader who asks to delete, but no one whom another rule settles', async () => {
    const draft = policy.replace('[read, print]', '[read, print, delete]');
    const masked = ['ann read', 'own delete', 'bad delete', 'gus delete'];
    expect(await review(draft, ...masked)).toEqual(['warning', UNTESTED]);
    expect(await review(draft, ...masked, 'ann delete')).toEqual(['info', 'tested by 1 recent request']);
  });

  it('asks for a test of each action of a wider principal', async () => {
    const draft = policy.replace('path: reader', 'path: reader | guest');
    expect(await review(draft, 'gus read', 'ann print')).toEqual([
      'warning',
      'tested by 1 recent request, but not for print',
    ]);
    expect(await review(draft, 'gus read', 'gus print')).toEqual(['info', 'tested by 2 recent requests']);
  });

  it('does not credit a wider principal with a flip of one who already held it', async () => {
    const draft = policy.replace('path: reader', 'path: reader | guest').replace('[read, delete]', 'delete');
    expect(await review(draft, 'bad read')).toEqual(['warning', UNTESTED, 'tested by 1 recent request']);
  });

  it('takes neither a loss for a test of a gain, nor one action for all', async () => {
    expect(await review(policy.replace('path: reader', 'path: guest'), 'ann read', 'ann print')).toEqual([
      'warning',
      'tested by 2 recent requests, but only one way',
    ]);
    expect(
      await review(policy.replace('system: deny', 'system: allow'), 'gus read', 'gus print', 'gus delete'),
    ).toEqual(['warning', 'tested by 3 recent requests, but not for every action']);
  });
});

it('is not green while anything is in doubt, even if the rules change nothing', () => {
  const clean = { changes: [], failures: [], edgesChecked: true };
  expect(summaryOf([], clean, false).tone).toBe('success');
  expect(summaryOf([], clean, true).tone).toBe('info');
  for (const doubt of [{ changes: [{}] }, { failures: [{}] }, { edgesChecked: false }])
    expect(summaryOf([], { ...clean, ...doubt }, false).tone).toBe('info');
});

it('does not say "No flips" of requests that would get an error', () => {
  expect(flipsTitle({ examined: 5, changes: [], failures: [{}, {}] })).toBe(
    '2 of 5 recent requests could not be decided',
  );
});

it('suggests a request by the holder who has the fewest other principals', () => {
  const [change] = changesTo(POLICY.replace('print]', 'print, delete]'));
  const record = (subject, ...principals) => ({
    subject,
    action: 'read',
    object: 'doc:d',
    context: { a: 1 },
    principals,
  });
  const recent = [record('user:gus'), record('user:own', 'Reader', 'Owner'), record('user:ann', 'Reader')];
  expect(requestFor(change, [], recent)).toEqual({
    subject: 'user:ann',
    action: 'delete',
    object: 'doc:d',
    context: { a: 1 },
  });
  expect(requestFor(change, [], [])).toEqual({ subject: 'user:', action: 'delete', object: 'doc:' });
});
