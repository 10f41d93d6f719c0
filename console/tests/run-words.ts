import { counted, formatCount, printable, quoteAll } from '../../lib/base/text.ts';
import { listPrincipals } from '../../lib/model/decider-text.ts';
import type { StepResult } from '../../lib/scenarios/run-scenario.ts';
import type { Run } from './run-saved.ts';

export interface Standing {
  readonly tone: 'success' | 'error' | 'warning' | 'info';
  readonly words: string;
}

/** A run in a few words. Only one in which every step was run, and passed with no warning, is a success. */
export function standingOf(run: Run): Standing {
  if (run.kind === 'empty') return { tone: 'info', words: 'no steps' };
  if (run.kind === 'missing') return { tone: 'warning', words: 'needs a file' };
  if (run.kind === 'error') return { tone: 'error', words: 'does not run' };
  const words = `${formatCount(run.passes.length)} passed, ${formatCount(run.failures.length)} failed`;
  if (run.failures.length > 0) return { tone: 'error', words };
  // A misspelt name is denied, so its step passes and tests nothing. The warnings with a line are about the steps.
  const doubts = run.warnings.filter(({ line }) => line !== undefined).length;
  return doubts > 0
    ? { tone: 'warning', words: `${words}, ${counted(doubts, 'warning')}` }
    : { tone: 'success', words };
}

export function describeExpected({ step, everyone }: StepResult): string {
  if (typeof step.expect === 'string')
    return withPrincipals(step.expect, 'principals' in step ? step.principals : undefined);
  const isListing = 'list' in step;
  const items = describeItems(step.expect, isListing && step.everyone);
  return `${isListing && step.exactly ? '' : 'at least '}${items}${isListing && everyone && !step.everyone ? ', and not everyone' : ''}`;
}

export function describeOutcome({ step, outcome, everyone = false, principals, error }: StepResult): string {
  if (error !== undefined) return `${outcome} (${printable(error)})`;
  if (typeof outcome === 'string') return withPrincipals(outcome, 'write' in step ? undefined : principals);
  const [found, expected] = [new Set(outcome), new Set(typeof step.expect === 'string' ? outcome : step.expect)];
  const lacking = [...expected].filter((item) => !found.has(item));
  const extra = 'list' in step && step.exactly ? outcome.filter((item) => !expected.has(item)) : [];
  // A long list is cut short, so the difference is spelt out.
  return [
    describeItems(outcome, everyone),
    ...(lacking.length > 0 ? [`Missing: ${quoteAll(lacking)}`] : []),
    ...(extra.length > 0 ? [`Not expected: ${quoteAll(extra)}`] : []),
  ].join('. ');
}

function withPrincipals(outcome: string, principals: readonly string[] | undefined): string {
  if (!principals) return outcome;
  return `${outcome} ${principals.length > 0 ? `as ${printable(listPrincipals(principals))}` : 'with no principal'}`;
}

function describeItems(items: readonly string[], withEveryone: boolean): string {
  if (items.length === 0) return withEveryone ? 'everyone' : 'nothing';
  return `${quoteAll(items)}${withEveryone ? ', and everyone else' : ''}`;
}
