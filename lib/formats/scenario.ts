import type { Edge } from '../model/edge.ts';
import { checkPolicy, type ValidPolicy } from '../model/policy-file/check-policy.ts';
import { checkEdge, wellFormedChange } from '../model/well-formed.ts';
import { type EdgeRow, edgesInList, parseEdgeFile } from './edge-file.ts';
import { beside, parseFile, parseYaml, refusalFor, within } from './parse-file.ts';
import { readStep, type Step } from './scenario-steps.ts';

/** A policy, a graph, and the decisions expected of them. */
export interface Scenario {
  readonly policy: ValidPolicy;
  readonly edges: readonly Edge[];
  /** Its checks, and then its steps. */
  readonly steps: readonly Step[];
}

/** Reads a scenario file and the files that it names. A refusal says which file is at fault. */
export async function loadScenario(path: string): Promise<Scenario> {
  const { policyFile, edges, steps } = await parseFile(path, parseScenario);
  const policy = await parseFile(beside(path, policyFile), (text) => {
    const checked = checkPolicy(text);
    if ('errors' in checked) throw refusalFor(checked.errors);
    return checked;
  });
  const wellFormed = (rows: readonly EdgeRow[]): Edge[] =>
    rows.map(({ edge, line }) => {
      within(`line ${line}`, () => checkEdge(policy.policy.model, edge, 'edge'));
      return edge;
    });
  for (const step of steps) {
    if ('write' in step) within(`${path}: line ${step.line}`, () => wellFormedChange(policy.policy.model, step.write));
  }
  return {
    policy,
    steps,
    edges:
      typeof edges === 'string'
        ? await parseFile(beside(path, edges), (text) => wellFormed(parseEdgeFile(text)))
        : within(path, () => wellFormed(edges)),
  };
}

function parseScenario(text: string): { policyFile: string; edges: string | EdgeRow[]; steps: Step[] } {
  return parseYaml(text, (reader, root, lineAt) => {
    const fields = reader.fields(root, 'a scenario', ['policy'], ['edges', 'checks', 'steps']);
    const policyFile = reader.text(fields.policy, '"policy"')?.text ?? '';
    const edges = fields.edges?.kind === 'text' ? fields.edges.text : edgesInList(reader, fields.edges, lineAt);
    const items = [...reader.items(fields.checks, '"checks"'), ...reader.items(fields.steps, '"steps"')];
    if (root?.kind === 'map' && items.length === 0)
      reader.problems.add(root.offset, 'a scenario needs at least one check or step');
    return { policyFile, edges, steps: items.flatMap((item) => readStep(reader, item, lineAt(item.offset)) ?? []) };
  });
}
