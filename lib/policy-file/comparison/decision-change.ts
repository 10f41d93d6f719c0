import { groupBy } from '../../base/collections.ts';
import { isWildcard, typeOf, WHOLE_TYPE } from '../../model/entity.ts';
import { formatPath } from '../../model/paths/path-condition.ts';
import type { MatchingRule } from '../../model/policy.ts';
import { type DecisionChange, otherThan, type Place, type Redefinition, type Version } from './access-change.ts';
import { type Finding, type Findings, type Sighting, shows } from './findings.ts';
import type { LineOf } from './lines.ts';
import type { Membership } from './membership.ts';
import type { Entry } from './ranking.ts';
import { redefinitions, type Usage } from './redefinitions.ts';
import { scopeOf } from './scope.ts';
import type { Holders } from './side.ts';

interface Setting {
  readonly findings: Findings;
  readonly membership: Membership;
  readonly lines: Readonly<Record<Version, LineOf>>;
}

export function decisionChange(finding: Finding, setting: Setting): DecisionChange {
  const lead = finding.find(({ entry }) => entry.holders.side.version === 'after') ?? finding[0];
  const { cause, entry, asked } = lead;
  const { version } = entry.holders.side;
  const byAction = groupBy(finding, (one) => one.asked.action);
  const direction = finding.every((one) => one.direction === lead.direction) ? lead.direction : 'change';
  const scope = (part: 'subjects' | 'objects', written: string | undefined) => {
    if (cause === 'holders') return {};
    const sources = new Set(finding.map((one) => setting.findings.kindsFor(one.entry, one.asked)[part]));
    const changed = finding.map((one) => one.asked[part]);
    return scopeOf(
      changed,
      [...sources].flatMap((kinds) => [...kinds]),
      written,
    );
  };
  const { members } = asked.subjects;
  const [subjectType] = entry.subjectTypes;
  const isOfSubject = entry.kind === 'subject-default';
  const former = lead.relatives.find(({ rule }) => rule?.object === entry.rule?.object);
  return {
    cause,
    direction,
    place: placeOf(entry, setting.lines[version]),
    decider: entry.kind === 'undeclared-type' ? 'system-default' : entry.kind,
    principal: entry.holders.principal,
    effect: entry.effect,
    actions: [...byAction.keys()].filter((action) => action !== undefined).sort(),
    isForOtherActions: byAction.has(undefined),
    subjects: scope('subjects', isOfSubject ? entry.key : undefined),
    objects: scope('objects', isOfSubject ? undefined : (entry.rule?.object ?? entry.key)),
    written: { [version]: entry.rule?.when?.text, [otherThan(version)]: former?.rule?.when?.text },
    redefined: cause === 'rule' && former ? behindConditions(entry, former) : [],
    rivals: [...new Set(finding.flatMap(({ rivals }) => [...rivals]))],
    example: {
      subject: members.some(isWildcard)
        ? `${subjectType}:${WHOLE_TYPE}`
        : (members.find((member) => typeOf(member) === subjectType) ?? members[0]),
      object: asked.objects.members[0],
    },
    explains: (flip) =>
      (byAction.get(flip.action) ?? (entry.rule ? [] : byAction.get(undefined)))?.some((one) => shows(flip, one)) ??
      false,
    ...(cause === 'holders' && holdersIn(lead, direction === 'change', setting)),
  };
}

function placeOf({ kind, rule, key = '', holders }: Entry, lineOf: LineOf): Place {
  const { version } = holders.side;
  if (rule) return { version, line: lineOf('authorizations', 'rules', rule.number - 1) };
  if (kind === 'system-default') return { version, line: lineOf('defaults', 'system') };
  return { version, line: lineOf('defaults', kind === 'subject-default' ? 'subjects' : 'objects', key) };
}

function behindConditions(one: Entry, other: Entry): Redefinition[] {
  const usage = ({ holders, rule }: Entry): Usage => ({
    policy: holders.side.policy,
    paths: [],
    conditions: rule?.when ? [rule.when.text] : [],
  });
  const [before, after] = one.holders.side.version === 'before' ? [one, other] : [other, one];
  return redefinitions({ before: usage(before), after: usage(after) });
}

function behindPaths(before: Holders, after: Holders): Redefinition[] {
  const usage = ({ side, ways }: Holders): Usage => ({
    policy: side.policy,
    paths: ways.flatMap(({ rule }) => (rule ? [...rule.paths, ...rule.unless] : [])),
    conditions: ways.flatMap(({ rule }) => rule?.when?.text ?? []),
  });
  const found = redefinitions({ before: usage(before), after: usage(after) });
  const [was, is] = [before.side.policy.matchingStrategy, after.side.policy.matchingStrategy];
  return was === is ? found : [{ kind: 'setting', name: 'principals.strategy', before: was, after: is }, ...found];
}

function holdersIn({ entry }: Sighting, isBothWays: boolean, { membership, lines }: Setting): Partial<DecisionChange> {
  const { holders } = entry;
  const counterpart = membership.counterpartOf(holders) as Holders;
  const isWider = holders.side.version === 'after';
  const [before, after] = isWider ? [counterpart, holders] : [holders, counterpart];
  const how = isBothWays ? 'other' : isWider ? 'more' : 'fewer';
  const rule = (membership.wayBeyond(after, before) ?? after.ways[0])?.rule;
  if (!rule) return { holders: how };
  return {
    holders: how,
    principal: rule.principal,
    place: { version: 'after', line: lines.after('principals', 'rules', rule.number - 1) },
    written: { before: definitionOf(before), after: definitionOf(after) },
    redefined: behindPaths(before, after),
  };
}

function definitionOf({ ways }: Holders): string {
  const describe = ({ paths, unless, when }: MatchingRule): string =>
    [
      paths.map(({ simple }) => formatPath(simple)).join(' and ') || 'any',
      ...unless.map(({ simple }) => `unless ${formatPath(simple)}`),
      ...(when ? [`when ${when.text}`] : []),
    ].join(', ');
  return [...new Set(ways.flatMap(({ rule }) => rule ?? []))].map(describe).join(', or ');
}
