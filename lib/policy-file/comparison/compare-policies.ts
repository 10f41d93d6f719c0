import type { Rename } from '../../model/edge.ts';
import { compilePolicy, following, type Policy } from '../../model/policy.ts';
import { renamesBetween } from '../../model/relation-labels.ts';
import type { ValidPolicy } from '../check-policy.ts';
import type { AccessChange } from './access-change.ts';
import { casesOf } from './cases.ts';
import { causesOfFlips } from './causes.ts';
import { decisionChange } from './decision-change.ts';
import { edgeChanges } from './edge-changes.ts';
import { Findings } from './findings.ts';
import { linesIn } from './lines.ts';
import { Meanings } from './meanings.ts';
import { Membership } from './membership.ts';
import { Ranking } from './ranking.ts';
import { Side } from './side.ts';
import { TooLarge, Work } from './work.ts';

const DIRECTIONS = ['gain', 'change', 'loss'];
const STEPS_FOR_AN_ENTRY = 20;

/**
 * What a draft gives and takes, whatever the graph: gains first, and losses last. It may report a change that no request
 * could show, but every flip falls under a change that it reports. `inForce` is absent for a store's first policy.
 * `renames` are needed only where the two texts do not show them, as for a rollback.
 */
export function comparePolicies(
  inForce: ValidPolicy | undefined,
  draft: ValidPolicy,
  renames?: readonly Rename[],
): AccessChange[] {
  const [old, next] = [inForce?.policy ?? noPolicy(), draft.policy];
  const successors = successorsOf(
    old,
    next,
    renames ?? renamesBetween(old.model, following(draft, old.model).policy.model),
  );
  const predecessors = new Map([...successors].map(([from, to]) => [to, from]));
  const work = new Work();
  const before = new Side('before', new Meanings(old, { model: next.model, counterparts: successors }, false, work));
  const after = new Side('after', new Meanings(next, { model: old.model, counterparts: predecessors }, true, work));
  const membership = new Membership(before, after, work);
  const findings = new Findings(membership);
  const lines = { before: linesIn(inForce?.text ?? ''), after: linesIn(draft.text) };
  const changes: AccessChange[] = edgeChanges({ before, after }, successors, lines);

  const rankings = [new Ranking(before, membership), new Ranking(after, membership)] as const;
  try {
    for (const asked of casesOf([old, next], work)) {
      const [was, is] = [rankings[0].of(asked), rankings[1].of(asked)];
      work.spend(STEPS_FOR_AN_ENTRY * (was.length + is.length));
      findings.notice([...was, ...is], asked);
      for (const cause of causesOfFlips(is, was, membership, work))
        findings.add({ ...cause, asked, direction: 'gain' });
      for (const cause of causesOfFlips(was, is, membership, work))
        findings.add({ ...cause, asked, direction: 'loss' });
    }
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    changes.push({ cause: 'too-large', direction: 'change' });
  }
  work.finish();
  for (const finding of findings.all()) changes.push(decisionChange(finding, { findings, membership, lines }));
  const rankOf = ({ direction, cause }: AccessChange): number =>
    cause === 'too-large' ? -1 : DIRECTIONS.indexOf(direction);
  return changes.sort((a, b) => rankOf(a) - rankOf(b) || (a.place?.line ?? 0) - (b.place?.line ?? 0));
}

/** The draft's name for each relation whose edges it keeps. */
function successorsOf({ model }: Policy, next: Policy, renames: readonly Rename[]): Map<string, string> {
  const taken = new Set(renames.map(({ to }) => to));
  const kept = [...model.relations.keys()].filter((name) => next.model.relations.has(name) && !taken.has(name));
  return new Map([...kept.map((name) => [name, name] as const), ...renames.map(({ from, to }) => [from, to] as const)]);
}

/** It declares no type, and so denies everything. */
function noPolicy(): Policy {
  return compilePolicy({
    types: [],
    relations: [],
    paths: [],
    matchingStrategy: 'all-match',
    matchingRules: [],
    conflictStrategy: 'deny-override',
    authorizationRules: [],
    systemDefault: 'deny',
    subjectDefaults: [],
    objectDefaults: [],
  });
}
