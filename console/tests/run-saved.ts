import { describeProblem } from '../../lib/base/problems.ts';
import { Refusal } from '../../lib/base/refusal.ts';
import { withHint } from '../../lib/base/spelling/hint.ts';
import { printable } from '../../lib/base/text.ts';
import { describeRowProblem, type RowProblem } from '../../lib/edge-files/reading/rows.ts';
import type { ValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { readScenario, type Scenario } from '../../lib/scenarios/read-scenario.ts';
import { runScenario, type StepResult } from '../../lib/scenarios/run-scenario.ts';
import { filesFor, type ScenarioFiles } from './given-files.ts';
import { outlineOf } from './outline.ts';

/** It has a line if it is about the scenario's own text. */
export interface Remark {
  readonly message: string;
  readonly line?: number;
  readonly column?: number;
}

export interface Failure extends StepResult {
  /** How the step fares under the policy in force. Absent if that is the one being tested, or there is none. */
  readonly inForce?: 'passes' | 'fails' | 'does not run';
}

export type Run =
  | { readonly kind: 'empty' }
  | { readonly kind: 'missing'; readonly names: readonly string[] }
  | { readonly kind: 'error'; readonly errors: readonly Remark[] }
  | {
      readonly kind: 'ran';
      readonly failures: readonly Failure[];
      readonly passes: readonly StepResult[];
      readonly warnings: readonly Remark[];
    };

/** Runs a scenario in the page, against `policy` in place of its own. Nothing is sent to the service. */
export async function runSaved(saved: ScenarioFiles, policy: ValidPolicy, inForce?: ValidPolicy): Promise<Run> {
  const { dataFiles, isEmpty } = outlineOf(saved.text);
  const names = dataFiles.filter((name) => !saved.files.some(([given]) => given === name));
  if (names.length > 0) return { kind: 'missing', names };
  if (isEmpty) return { kind: 'empty' };
  const ran = await runUnder(saved, policy);
  if (ran instanceof Refusal) return { kind: 'error', errors: remarksIn(ran, saved.name) };

  const passes = ran.results.filter(({ passed }) => passed);
  const isCompared = inForce && inForce.text !== policy.text && passes.length < ran.results.length;
  const before = isCompared ? await runUnder(saved, inForce) : undefined;
  const failures = ran.results.flatMap((result, index): Failure[] => {
    if (result.passed) return [];
    if (before instanceof Refusal) return [{ ...result, inForce: 'does not run' }];
    return [{ ...result, inForce: before && (before.results[index]?.passed ? 'passes' : 'fails') }];
  });
  return { kind: 'ran', failures, passes, warnings: warningsOf(ran.scenario) };
}

async function runUnder(
  saved: ScenarioFiles,
  policy: ValidPolicy,
): Promise<{ scenario: Scenario; results: StepResult[] } | Refusal> {
  try {
    const scenario = await readScenario(filesFor(saved), saved.name, policy);
    return { scenario, results: await runScenario(scenario) };
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

/** A refusal has a line of text for each problem, which starts with its file and its place. */
function remarksIn({ message, details }: Refusal, name: string): Remark[] {
  const own = `${printable(name)}: `;
  return withHint(message, details.hint)
    .split('\n')
    .map((whole) => {
      const text = whole.startsWith(own) ? whole.slice(own.length) : whole;
      const [, line, column = 1, rest] = /^line (\d+)(?:, column (\d+)| \(".*?"\))?: (.*)$/.exec(text) ?? [];
      return rest ? { message: rest, line: Number(line), column: Number(column) } : { message: text };
    });
}

function warningsOf({ policy, warnings, edgeWarnings, attributeWarnings }: Scenario): Remark[] {
  const inRows = (part: string, problems: readonly RowProblem[]): Remark[] =>
    problems.map((problem) => ({ message: `in its ${part}, ${describeRowProblem(problem)}` }));
  return [
    ...warnings.map(({ message, hint, line, column }) => ({ message: withHint(message, hint), line, column })),
    ...inRows('edges', edgeWarnings),
    ...inRows('attributes', attributeWarnings),
    ...policy.warnings.map((warning) => ({ message: `in the policy, ${describeProblem(warning)}` })),
  ];
}
