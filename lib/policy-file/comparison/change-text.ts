import { formatCount } from '../../base/text.ts';
import type { AccessChange, DecisionChange, EdgeChange, Redefinition, Scope } from './access-change.ts';

/** Words, among which whatever comes from a policy is marked, so that it can be shown safely. */
export type Phrase = readonly (string | { readonly name: string } | { readonly code: string })[];

const MOST_NAMED = 6;
const LONGEST_CODE = 300;
const DEFAULTS = {
  'system-default': 'the system default',
  'object-default': "the object's default",
  'subject-default': "the subject's default",
};
const HOW_MANY = { more: 'More', fewer: 'Fewer', other: 'Different' };

/** A headline, such as "Reader gains delete", and any lines that say more. */
export function describeChange(change: AccessChange): { headline: Phrase; details: readonly Phrase[] } {
  switch (change.cause) {
    case 'too-large':
      return {
        headline: ['The policies are too large to compare in full'],
        details: [['Any access may change, beyond what is listed. Read the changes to the text.']],
      };
    case 'holders':
      return { headline: holdersHeadline(change), details: wordings(change) };
    case 'rule':
    case 'order':
      return { headline: ruleHeadline(change), details: ruleDetails(change) };
    default:
      return describeEdges(change);
  }
}

export function plainText(phrase: Phrase): string {
  return phrase.map((part) => (typeof part === 'string' ? part : 'name' in part ? part.name : part.code)).join('');
}

/** `a, b and c`, with a count of the rest if there are many. */
export function listed(names: readonly string[], last = 'and'): Phrase {
  const shown = names.length > MOST_NAMED + 1 ? names.slice(0, MOST_NAMED) : names;
  const parts: Phrase[number][] = shown.map((name) => ({ name }));
  if (shown !== names) parts.push(`${formatCount(names.length - shown.length)} more`);
  return parts.flatMap((part, index) => (index === 0 ? [part] : [index < parts.length - 1 ? ', ' : ` ${last} `, part]));
}

function ruleHeadline(change: DecisionChange): Phrase {
  const { cause, direction, decider, principal, effect, subjects, objects, rivals, written, place } = change;
  const what = [...actionsOf(change), ...within(objects, ' on ', 'every object')];
  const isGain = direction === 'gain';
  if (principal === undefined) {
    const who = subjects.only ? listed(subjects.only) : ['Everyone'];
    const but = subjects.except ? [' but ', ...listed(subjects.except)] : [];
    const verb = `${isGain ? ' gain' : ' lose'}${(subjects.only?.length ?? 1) > 1 ? '' : 's'} `;
    const where = decider === 'subject-default' ? 'they have no principal' : 'no rule applies';
    return [...who, ...but, verb, ...what, `, where ${where}`];
  }
  const who = [
    { name: principal },
    ...within(subjects, ', as ', 'any subject'),
    subjects.only || subjects.except ? ',' : '',
  ];
  if (direction === 'change')
    return [...who, effect === 'allow' ? ' may ' : ' is denied ', ...what, ' under a different condition'];
  const verbs = effect === 'allow' ? [' gains ', ' loses '] : [' is no longer denied ', ' is now denied '];
  const headline = [...who, verbs[isGain ? 0 : 1] as string, ...what];
  if (cause === 'order' && rivals.length > 0) return [...headline, ', even when also ', ...listed(rivals, 'or')];
  if (written[place.version] !== undefined && (written.before === undefined || written.after === undefined))
    return [...headline, ' when ', code(written[place.version] ?? '')];
  if (written.before !== undefined && written.after === undefined && place.version === 'after')
    return [...headline, ' with no condition'];
  return written.before === written.after && written.before === undefined ? headline : [...headline, ' in some cases'];
}

function ruleDetails(change: DecisionChange): Phrase[] {
  const { cause, decider, effect, place, written } = change;
  if (cause === 'order') return [[`The strategy or the order of the rules now lets this ${effect} win.`]];
  if (decider !== 'rule')
    return [
      [`Such requests ${place.version === 'after' ? 'are now' : 'were'} decided by ${DEFAULTS[decider]}, ${effect}.`],
    ];
  const isInHeadline = written[place.version === 'after' ? 'before' : 'after'] === undefined;
  return isInHeadline ? [] : wordings(change);
}

function holdersHeadline(change: DecisionChange): Phrase {
  const { holders = 'other', principal, effect } = change;
  if (principal === undefined)
    return [`${HOW_MANY[holders]} subjects may have no principal, and so get their subject default, ${effect}`];
  const rights = effect === 'allow' ? ', who may ' : ', who is denied ';
  return [`${HOW_MANY[holders]} subjects may be `, { name: principal }, rights, ...actionsOf(change)];
}

/** The condition, or the paths, before and after. */
function wordings({ cause, principal, written: { before, after }, redefined }: DecisionChange): Phrase[] {
  if (principal === undefined) return [];
  const behind = redefined.slice(0, MOST_NAMED).map(describeRedefinition);
  if (redefined.length > MOST_NAMED) behind.push([`And ${formatCount(redefined.length - MOST_NAMED)} more.`]);
  if (before !== after) return [wording('Before: ', before), wording('After: ', after), ...behind];
  if (behind.length > 0) return behind;
  if (cause !== 'holders') return [['An attribute that the condition reads is declared differently.']];
  return [['Its paths read the same. An earlier matching rule, or something that they rest on, has changed.']];
}

function describeRedefinition({ kind, name, before, after }: Redefinition): Phrase {
  return [`The ${kind} `, { name }, ' was ', code(before), ' and is now ', code(after)];
}

function wording(label: string, text: string | undefined): Phrase {
  return [label, text === undefined ? 'no condition' : code(text)];
}

function describeEdges({
  cause,
  direction,
  relation,
  meant = '',
  pairs = [],
  place,
}: EdgeChange): ReturnType<typeof describeChange> {
  const name = { name: relation };
  if (cause === 'name') {
    return {
      headline: ['The name ', name, ' now stands for another relation'],
      details: [['A write or a request that uses it will mean ', { name: meant }, '.']],
    };
  }
  if (cause === 'formerly') {
    return {
      headline: ['The former name ', name, ' is dropped'],
      details: [['A write or a request that still uses it is refused.']],
    };
  }
  if (cause === 'contextEdges') {
    return direction === 'gain'
      ? {
          headline: ['Requests may now bring their own ', name, ' edges'],
          details: [['Any caller can then claim one.']],
        }
      : {
          headline: ['Requests may no longer bring their own ', name, ' edges'],
          details: [['One that does is refused.']],
        };
  }
  const isAdded = place.version === 'after';
  const isForAll = isAdded && pairs.some((pair) => pair.includes(':*'));
  return {
    headline: [name, isAdded ? ' may now join ' : ' may no longer join ', ...listed(pairs)],
    details: [
      [isAdded ? 'Once such edges are added, they count in paths.' : 'Such edges can no longer be added, or sent.'],
      ...(isForAll ? [['An edge from a wildcard counts for every subject of its type.']] : []),
    ],
  };
}

function actionsOf({ actions, isForOtherActions }: DecisionChange): Phrase {
  return isForOtherActions ? ['every action'] : listed(actions);
}

function within({ only, except }: Scope, preposition: string, all: string): Phrase {
  if (!only && !except) return [];
  return [preposition, ...(only ? listed(only) : [all]), ...(except ? [' but ', ...listed(except)] : [])];
}

function code(text: string): { code: string } {
  const line = text.trim().replace(/\s*\n\s*/g, ' ');
  return { code: line.length > LONGEST_CODE ? `${line.slice(0, LONGEST_CODE)}…` : line };
}
