import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { requireValidPolicy } from '../../../lib/policy-file/check-policy.ts';
import { describeChange, plainText } from '../../../lib/policy-file/comparison/change-text.ts';
import { comparePolicies } from '../../../lib/policy-file/comparison/compare-policies.ts';
import { itInLongRun } from '../../support/run-length.ts';

const POLICY = `version: 1
types: [user, team, repo]
attributes:
  repo: { open: { type: bool, default: true }, size: { type: int, default: 1 } }
conditions:
  capped: { parameters: { n: int }, when: "n < 5" }
relations:
  member: { between: [user -> team, team -> team] }
  reader: { between: [user -> repo, team -> repo] }
  owner: { between: [user -> repo, "user -> repo with capped"] }
  banned: { between: [user -> repo] }
  peer: { between: [user -> user] }
gates:
  open: { when: entity.attributes.open }
paths:
  reads: "member* ; reader"
principals:
  strategy: all-match
  rules:
    - { principal: Banned, path: banned }
    - { principal: Owner, path: owner }
    - { principal: Reader, path: "reads ; [open] | peer ; owner" }
authorizations:
  strategy: deny-override
  rules:
    - { principal: Reader, action: [clone, read], effect: allow }
    - { principal: Owner, action: push, effect: allow, when: "context.a && context.n < 3" }
    - { principal: Banned, action: read, effect: deny }
defaults: { system: deny }
`;
const READER_RULE = '    - { principal: Reader, action: [clone, read], effect: allow }\n';
const BANNED_RULE = '    - { principal: Banned, action: read, effect: deny }\n';
const BANNED = '    - { principal: Banned, path: banned }\n';
const MORE = 'gain: More subjects may be Reader, who may clone and read';
const FEWER = 'loss: Fewer subjects may be Reader, who may clone and read';
const OTHER = 'change: Different subjects may be Reader, who may clone and read';

function edited(text, ...edits) {
  if (edits.length === 0) return text;
  const [old, replacement, ...rest] = edits;
  expect(text).toContain(old);
  return edited(text.replaceAll(old, replacement), ...rest);
}
const compare = (before, after, renames?) =>
  comparePolicies(before && requireValidPolicy(before), requireValidPolicy(after), renames);
const said = (...given) =>
  compare(...given).map((change) => `${change.direction}: ${plainText(describeChange(change).headline)}`);

describe('a comparison of policies', () => {
  it.each([
    [['[clone, read]', '[clone, read, delete]'], ['gain: Reader gains delete']],
    [
      ['[clone, read]', '[read, fork]'],
      ['gain: Reader gains fork', 'loss: Reader loses clone'],
    ],
    [
      ['[clone, read],', '[clone, read], object: "repo:a",'],
      ['clone', 'read'].map((action) => `loss: Reader loses ${action} on every object but repo:a`),
    ],
    [[BANNED_RULE, ''], ['gain: Banned is no longer denied read']],
    [['action: read, effect: deny', 'action: [read, clone], effect: deny'], ['loss: Banned is now denied clone']],
    [
      ['action: read, effect: deny', 'action: read, effect: allow'],
      ['gain: Banned is no longer denied read', 'gain: Banned gains read'],
    ],
    [['deny-override', 'first-match'], ['gain: Reader gains read, even when also Banned']],
    [['context.a && ', ''], ['gain: Owner gains push in some cases']],
    [[', when: "context.a && context.n < 3"', ''], ['gain: Owner gains push with no condition']],
    [['n < 3', 'n < 3 && context.b'], ['loss: Owner loses push in some cases']],
    [['n < 3', 'n < 3.0'], ['change: Owner may push under a different condition']],
    [
      [BANNED_RULE, `${BANNED_RULE}    - { principal: Owner, action: tag, effect: allow, when: context.b }\n`],
      ['gain: Owner gains tag when context.b'],
    ],
    [['member* ; reader', '(member | peer)* ; reader'], [MORE]],
    [['member* ; reader', 'member? ; reader'], [FEWER]],
    [['member* ; reader', 'peer ; reader'], [OTHER]],
    [[' ; [open]', ''], [MORE]],
    [['peer ; owner" }', 'peer ; owner", unless: owner }'], [FEWER]],
    [['attributes.open }', 'attributes.open, unless: owner }'], [FEWER]],
    [['default: true', 'default: false'], [OTHER]],
    [['[user -> user] }', '[user -> user], symmetric: true }'], [MORE]],
    [
      ['n < 5', 'n < 6'],
      ['change: Different subjects may be Owner, who may push', OTHER],
    ],
    [['path: banned', 'path: banned, when: context.a'], ['gain: Fewer subjects may be Banned, who is denied read']],
    [['system: deny', 'system: allow'], ['gain: Everyone gains every action, where no rule applies']],
    [
      ['system: deny', 'system: deny, objects: { "repo:a": allow }'],
      ['gain: Everyone gains every action on repo:a, where no rule applies'],
    ],
    [
      ['system: deny', 'system: deny, subjects: { "user:*": allow }'],
      ['gain: user:* gains every action, where they have no principal'],
    ],
    [['team -> repo]', 'team -> repo, "user:* -> repo"]'], ['change: reader may now join user:* -> repo']],
    [
      ['relations:', 'contextEdges: [member, reader, banned, peer]\nrelations:'],
      ['loss: Requests may no longer bring their own owner edges'],
    ],
  ])('says what comes of the edit %j', (edits, expected) => {
    expect(said(POLICY, edited(POLICY, ...edits))).toEqual(expected);
  });

  it.each([
    ['comments and spacing', 'context.a && context.n < 3', '(context.n<3) && context.a', 'types:', '# Types\ntypes:'],
    ['reordering', BANNED_RULE, '', READER_RULE, BANNED_RULE + READER_RULE],
    ['a split rule', READER_RULE, READER_RULE.replace(', read', '') + READER_RULE.replace('clone, ', '')],
    ['a split path', ' | peer ; owner" }', '" }\n    - { principal: Reader, path: "peer ; owner" }'],
    ['an inlined path', '"reads ;', '"(reader | member+ ; reader) ;'],
    ['a renamed principal', 'Reader', 'Viewer'],
    ['a renamed gate', '[open]', '[public]', '  open: { when', '  public: { when'],
    ['a renamed relation', '; reader', '; viewer', 'reader: {', 'viewer: { formerly: reader,'],
    ['the only type that a path reaches', '[clone, read],', '[clone, read], object: "repo:*",'],
    ['an attribute that nothing reads', 'default: 1', 'default: 2'],
    ['a type that nothing reaches', 'team, repo]', 'team, repo, wiki]'],
    ['a deny of what no one has', 'action: read, effect: deny', 'action: [read, burn], effect: deny'],
    [
      'a strategy that settles conflicts alike',
      BANNED_RULE,
      '',
      READER_RULE,
      BANNED_RULE + READER_RULE,
      'deny-override',
      'first-match',
    ],
    ['what is recorded', 'strategy: all-match', 'record: needed'],
  ])('says nothing of %s', (_, ...edits) => {
    expect(said(POLICY, edited(POLICY, ...edits))).toEqual([]);
  });

  it('sees that an earlier matching rule hides a later one under first-match', () => {
    const first = edited(POLICY, 'all-match', 'first-match');
    expect(said(first, edited(first, BANNED, '', 'authorizations:', `${BANNED}authorizations:`))).toEqual([
      'gain: More subjects may be Owner, who may push',
      MORE,
      'gain: Fewer subjects may be Banned, who is denied read',
    ]);
  });

  it("sees that a principal with no rules takes away a subject's default", () => {
    const before = edited(POLICY, 'system: deny', 'system: allow, subjects: { "user:*": deny }');
    expect(said(before, edited(before, BANNED, `${BANNED}    - { principal: Peer, path: peer }\n`))).toEqual([
      'gain: Fewer subjects may have no principal, and so get their subject default, deny',
    ]);
  });

  it('follows a rename that the texts do not show, and sees a name that passes to another relation', () => {
    const renamed = edited(POLICY, '; reader', '; viewer', 'reader: {', 'viewer: {');
    expect(said(POLICY, renamed)).toEqual([OTHER]);
    expect(said(POLICY, renamed, [{ from: 'reader', to: 'viewer' }])).toEqual([]);
    const [one, other] = ['owner', 'banned'].map((name) => edited(POLICY, `${name}: {`, `${name}: { formerly: old,`));
    expect(said(one, other)).toEqual(['change: The name old now stands for another relation']);
  });

  it('sees a former name go or pass on, even if no request may bring edges', () => {
    const closed = edited(POLICY, 'relations:', 'contextEdges: []\nrelations:');
    const [one, other] = ['owner', 'banned'].map((name) => edited(closed, `${name}: {`, `${name}: { formerly: old,`));
    expect(said(one, other)).toEqual(['change: The name old now stands for another relation']);
    expect(said(one, closed)).toEqual(['loss: The former name old is dropped']);
  });

  it.each([
    [
      ['attributes.open }', 'attributes.open, unless: owner }'],
      'The gate open was when entity.attributes.open and is now unless owner, when entity.attributes.open',
    ],
    [['n < 5', 'n > 5'], 'The condition capped was n < 5 and is now n > 5'],
    [['n: int', 'n: double'], 'The parameter n of capped was int and is now double'],
    [
      ['default: true', 'default: false', 'default: 1', 'default: 2'],
      'The attribute open of repo was bool, default true and is now bool, default false',
    ],
    [
      ['[user -> user] }', '[user -> user], symmetric: true }'],
      'The relation peer was symmetric: false and is now symmetric: true',
    ],
    [['all-match', 'first-match'], 'The setting principals.strategy was all-match and is now first-match'],
  ])('names what has changed behind paths that read the same: %j', (edits, expected) => {
    const details = compare(POLICY, edited(POLICY, ...edits)).flatMap((change) => describeChange(change).details);
    expect([...new Set(details.map(plainText))]).toEqual([expected]);
  });

  it('gives the line of each rule, in the policy that has it', () => {
    const draft = edited(POLICY, '[clone, read]', '[read, fork]', 'types:', '\n\ntypes:', ' ; [open]', '');
    expect(compare(POLICY, draft).map(({ place }) => place)).toEqual([
      { version: 'after', line: 24 },
      { version: 'after', line: 28 },
      { version: 'before', line: 26 },
    ]);
  });

  it('gives a new type what each unchanged default allows', () => {
    const before = edited(POLICY, 'system: deny', 'system: deny, objects: { "repo:a": allow, "repo:b": allow }');
    expect(said(before, edited(before, 'team, repo]', 'team, repo, bot]'))).toEqual([
      'gain: bot:* gains every action on repo:a, where no rule applies',
      'gain: bot:* gains every action on repo:b, where no rule applies',
    ]);
  });

  it('says what a first policy gives', () => {
    expect(said(undefined, POLICY)).toEqual([
      'gain: Reader gains clone',
      'gain: Reader gains read',
      'gain: Owner gains push when context.a && context.n < 3',
    ]);
  });

  it('finds each example the same as itself', () => {
    for (const name of readdirSync('examples', { recursive: true }).filter((path) =>
      /^[^/]+\/policy.yaml$/.test(path),
    )) {
      const text = readFileSync(`examples/${name}`, 'utf8');
      expect([name, said(text, text)]).toEqual([name, []]);
    }
  });

  const large = (count, matching, authorization, strategy = 'all-match') => {
    const each = (make) => Array.from({ length: count }, (_, index) => ({ principal: `P${index}`, ...make(index) }));
    return JSON.stringify({
      version: 1,
      types: ['user', 'doc'],
      relations: Object.fromEntries(each(() => {}).map((_, index) => [`r${index}`, { between: ['user -> doc'] }])),
      principals: { strategy, rules: each(matching) },
      authorizations: { rules: each((index) => ({ effect: 'allow', ...authorization(index) })) },
      defaults: { system: 'deny' },
    });
  };
  const ownPath = (index) => ({ path: `r${index}` });

  it.each(['all-match', 'first-match'])('lists each of 1,000 changed rules under %s', (strategy) => {
    const [before, after] = ['read', ['read', 'delete']].map((action) =>
      large(1000, ownPath, () => ({ action }), strategy),
    );
    expect(said(before, after)).toEqual(Array.from({ length: 1000 }, (_, index) => `gain: P${index} gains delete`));
  });

  it('gives no direction where two paths are too hard to compare', () => {
    const hard = (last) =>
      edited(POLICY, 'member* ; reader', `(peer | ~peer)* ; peer${' ; (peer | ~peer)'.repeat(24)} ; ${last}`);
    expect(said(hard('reader'), hard('member? ; reader'))).toEqual([OTHER]);
  });

  itInLongRun('says so when the policies are too large to compare in full', () => {
    const rule = (index) => ({ action: 'read', object: index % 2 ? `doc:${index}` : undefined });
    const text = large(1500, ownPath, rule);
    expect(said(text, text.replace('"doc:1499"', '"doc:x"'))[0]).toBe(
      'change: The policies are too large to compare in full',
    );
  });
});
