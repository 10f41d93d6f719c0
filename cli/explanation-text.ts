import type { AccessRequest } from '../lib/model/access-request.ts';
import { describeDecider, describeUnknownName, PRINCIPALS_INCOMPLETE } from '../lib/model/decider-text.ts';
import { type Entity, wholeTypeOf } from '../lib/model/entity.ts';
import type { ConditionCause, Explanation, GateReason, NearMiss, WalkedEdge } from '../lib/model/explanation.ts';
import { decisionLine } from './decision-line.ts';
import { conditionOf, drawEdge } from './edge-text.ts';

/** A longer walk is drawn with one step on each line. */
const WIDEST_WALK = 76;

export function describeExplanation(request: AccessRequest, explanation: Explanation): string[] {
  const { principals, matches, rules, unmetRules, decidedBy, nearMisses, unknownNames = [] } = explanation;
  const { subject } = request;
  const details = [
    ...(explanation.expiredEdges ?? []).map((edge) => `it needs an edge that has expired: ${drawEdge(edge)}`),
    ...unknownNames.map(describeUnknownName),
    ...matches.flatMap((match) => [
      `${match.principal}, by ${describeRule(match)}`,
      ...indented([match.witness, ...(match.moreWitnesses ?? [])].flatMap((walk) => drawWitness(request, walk))),
      ...indented((match.gates ?? []).map(({ gate, at }) => `passed the gate [${gate}] at ${at}`)),
    ]),
    ...(explanation.principalsIncomplete ? [PRINCIPALS_INCOMPLETE] : []),
    ...nearMisses.flatMap((miss) => [
      `not ${miss.principal}, by ${describeRule(miss)}`,
      ...indented(describeMiss(subject, miss)),
    ]),
    ...rules.map(({ rule, principal, effect }) => `authorization rule ${rule} says ${effect} for ${principal}`),
    ...unmetRules.map((unmet) => `authorization rule ${unmet.rule} does not apply: ${describeCondition(unmet)}`),
    `decided by ${describeDecider(decidedBy)}`,
  ];
  return [decisionLine(request, decidedBy.effect, principals), ...indented(details)];
}

function describeRule({ rule, path }: Pick<NearMiss, 'rule' | 'path'>): string {
  return `matching rule ${rule}: ${oneLine([path].flat().join(' and '))}`;
}

/** A path or a condition may be written over several lines of its file. */
function oneLine(text: string): string {
  return text.replace(/\s*[\n\t]\s*/g, ' ').trim();
}

function drawWitness({ subject, object }: AccessRequest, walk: readonly WalkedEdge[]): string[] {
  // The path `any` has no walk to show.
  return walk.length === 0 && subject !== object ? [] : drawWalk(subject, walk);
}

function drawWalk(start: Entity, walk: readonly WalkedEdge[], then?: string): string[] {
  const steps = walk.map(drawWalked);
  const ending = then === undefined ? [] : [`and then ${then}`];
  const line = [[start, ...steps].join(' '), ...ending].join(', ');
  return line.length <= WIDEST_WALK ? [line] : [start, ...indented([...steps, ...ending])];
}

function drawWalked(edge: WalkedEdge): string {
  const { from, relation, to, reversed } = edge;
  return drawStep(
    [relation, ...(edge.wildcard ? [`from ${wholeTypeOf(from)}`] : []), ...conditionOf(edge)].join(' '),
    reversed,
    reversed ? from : to,
  );
}

function drawStep(relation: string, reversed: boolean, end: Entity): string {
  return reversed ? `<-${relation}- ${end}` : `-${relation}-> ${end}`;
}

function describeMiss(subject: Entity, miss: NearMiss): string[] {
  switch (miss.cause) {
    case 'excluded':
      return [`excluded by ${oneLine(miss.unless)}`, ...drawWalk(subject, miss.witness)];
    case 'condition-false':
    case 'condition-failed':
      return [describeCondition(miss)];
    case 'gate-closed':
      return [
        ...drawWalk(subject, miss.walked, `the closed gate [${miss.gate}]`),
        ...describeGateReason(subject, miss.at, miss.because),
      ];
    case 'edge-condition-false':
      return [
        ...drawWalk(subject, miss.walked, drawWalked(miss.edge)),
        `that last edge does not count: ${oneLine(miss.when)} is false`,
      ];
    case 'hidden':
      return [`matching rule ${miss.hiddenBy} matched first`];
    case 'wrong-types':
      return ['it cannot join these two types'];
    case 'too-large':
      return ['too large to trace'];
    case 'missing-step': {
      if (!miss.missing) return ['the subject is not the object'];
      const { relation, reversed, leadsTo } = miss.missing;
      return drawWalk(subject, miss.walked, `no ${drawStep(relation, reversed, leadsTo)}`);
    }
  }
}

function describeGateReason(subject: Entity, at: Entity, reason: GateReason): string[] {
  if (reason.key === 'when') return [`at ${at}, ${oneLine(reason.when)} is false`];
  const [start, end] = reason.key === 'path' || reason.key === 'unless' ? [subject, `to ${at}`] : [at, 'to an entity'];
  const leads = 'witness' in reason ? 'leads' : 'does not lead';
  const sentence = `its "${reason.key}", ${oneLine(reason.path)}, ${leads} from ${start} ${end}`;
  return [
    sentence,
    ...('witness' in reason && reason.witness.length > 0 ? indented(drawWalk(start, reason.witness)) : []),
  ];
}

function describeCondition(unmet: ConditionCause): string {
  const when = oneLine(unmet.when);
  if (unmet.cause === 'condition-false') return `${when} is false`;
  const { edge, gate, at, failure } = unmet;
  const inGate = gate === undefined ? '' : ` in the gate [${gate}] at ${at}`;
  return `${when} failed${edge ? ` on ${drawEdge(edge)}` : ''}${inGate}: ${failure}`;
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
