import { comment, flow, indented } from '../../base/yaml/yaml-text.ts';
import type { SystemModel } from '../../model/system-model.ts';
import type { Assertion } from '../reading/assertions.ts';
import type { StoreTest } from '../reading/store-file.ts';
import type { Translation } from '../translate.ts';
import { describeClash, type TupleEdges, tupleEdges } from '../tuple-edges.ts';
import { assertionStep } from './assertion-step.ts';

export interface LeftOutAssertion {
  /** In the store file. */
  readonly line: number;
  readonly assertion: string;
  readonly reason: string;
}

export interface ScenarioText {
  readonly text: string;
  readonly assertions: number;
  readonly leftOut: readonly LeftOutAssertion[];
}

/** The scenario file: a step for each assertion, between writes that add and remove its test's `own` edges. */
export function scenarioText(
  tests: readonly (StoreTest & { readonly own: TupleEdges })[],
  translation: Translation,
  policyModel: SystemModel,
  stored: TupleEdges,
): ScenarioText {
  const stepOrReason = (assertion: Assertion, own: TupleEdges): object | string => {
    const contextual = tupleEdges(assertion.contextualTuples, translation, policyModel, [own, stored]);
    const [[invalid], [clash]] = [contextual.ignored, [...own.clashing, ...contextual.clashing]];
    // It ignores only what is stored, so this request has no answer to expect.
    if (invalid) return `OpenFGA refuses the contextual tuple ${invalid.tuple}: ${invalid.reason}`;
    if (clash) return describeClash(clash);
    return assertionStep(assertion, translation, [...contextual.edges.values()], () =>
      [stored, own, contextual].flatMap(({ edges }) => [...edges.values()]),
    );
  };
  const leftOut: LeftOutAssertion[] = [];
  const lines = tests.flatMap(({ name, own, assertions }) => {
    const steps = assertions.map((assertion) => {
      const step = stepOrReason(assertion, own);
      if (typeof step !== 'string') return `- ${flow(step)}`;
      leftOut.push({ line: assertion.line, assertion: describe(assertion), reason: step });
      return comment(`Left out: ${describe(assertion)}, since ${step}`);
    });
    const added = [...own.edges.values()];
    const removed = added.map(({ condition, ...ends }) => ends);
    return ['', ...(name ? [comment(name)] : []), ...write('add', added), ...steps, ...write('remove', removed)];
  });
  const assertions = tests.flatMap((test) => test.assertions).length - leftOut.length;
  const placeholder = [
    comment('There are no assertions. This empty write lets "pathgate test" check the policy and the edges.'),
    '- write: { add: [] }',
  ];
  const steps = indented([...lines.slice(1), ...(assertions > 0 ? [] : placeholder)]);
  const head = [
    comment("Converted from an OpenFGA store's tests."),
    'policy: policy.yaml',
    'edges: edges.csv',
    'steps:',
  ];
  return { text: [...head, ...steps, ''].join('\n'), assertions, leftOut };
}

function write(change: 'add' | 'remove', edges: readonly object[]): string[] {
  return edges.length > 0 ? ['- write:', `    ${change}:`, ...edges.map((edge) => `      - ${flow(edge)}`)] : [];
}

function describe(assertion: Assertion): string {
  const user = assertion.kind === 'list_users' ? assertion.type : assertion.user;
  const object = assertion.kind === 'list_objects' ? assertion.type : assertion.object;
  return `${assertion.kind} ${user} ${assertion.relation} ${object}`;
}
