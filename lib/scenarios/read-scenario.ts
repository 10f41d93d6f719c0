import { type Locate, type Problem, Problems } from '../base/problems.ts';
import { Refusal } from '../base/refusal.ts';
import { hintFor } from '../base/spelling/hint.ts';
import { quote } from '../base/text.ts';
import { warnOfLookAlikes } from '../base/yaml/stray-text.ts';
import { YamlReader } from '../base/yaml/yaml-reader.ts';
import type { YamlNode } from '../base/yaml/yaml-tree.ts';
import { ATTRIBUTE_FILE, type AttributeRow } from '../edge-files/attribute-file.ts';
import { EDGE_FILE, type EdgeRow } from '../edge-files/edge-file.ts';
import { IdWarnings } from '../edge-files/id-warnings.ts';
import { type FileSource, parseFile, parseYaml, readRows, refusalFor, within } from '../edge-files/parse-file.ts';
import type { FileKind } from '../edge-files/reading/file-kind.ts';
import type { Place, RowProblem } from '../edge-files/reading/rows.ts';
import type { AttributeValue } from '../model/attribute.ts';
import type { Edge } from '../model/edge.ts';
import { typeOf } from '../model/entity.ts';
import type { Policy } from '../model/policy.ts';
import type { SystemModel } from '../model/system-model.ts';
import { checkPolicy, type ValidPolicy } from '../policy-file/check-policy.ts';
import { StepNames } from './scenario-names.ts';
import { isStepError, type Listing, placeOfStep, readStep, type Step } from './scenario-steps.ts';
import { readList, readTimeZone, type Source, valueUnder } from './scenario-values.ts';
import { checkChange } from './written-change.ts';

/** A policy, a graph, and the decisions expected of them. */
export interface Scenario {
  readonly policy: ValidPolicy;
  readonly edges: readonly Edge[];
  readonly attributes: readonly AttributeValue[];
  /** Its checks, and then its steps. */
  readonly steps: readonly Step[];
  /** About the scenario's own file. */
  readonly warnings: readonly Problem[];
  /** About its edges, by the lines of the file that holds them. */
  readonly edgeWarnings: readonly RowProblem[];
  /** The same about its attributes. */
  readonly attributeWarnings: readonly RowProblem[];
}

/** What can be read before the policy, which gives the other values their types. */
interface Outline {
  readonly policyFile: string;
  readonly timeZone: string | undefined;
  readonly edges?: YamlNode;
  readonly attributes?: YamlNode;
  readonly steps: readonly YamlNode[];
  readonly root: YamlNode | undefined;
  readonly locate: Locate;
}

interface Content {
  /** The name of a file, or the rows themselves. */
  readonly edges: string | readonly EdgeRow[];
  readonly attributes: string | readonly AttributeRow[];
  readonly written: readonly { readonly step: Step; readonly node: YamlNode }[];
}

/**
 * Reads a scenario file and the files that it names. A refusal says which file is at fault.
 * With `otherPolicy`, the policy that it names is not read.
 */
export async function readScenario(files: FileSource, path: string, otherPolicy?: ValidPolicy): Promise<Scenario> {
  const outline = await parseFile(files, path, parseOutline);
  const policy = otherPolicy ?? (await parseFile(files, files.beside(path, outline.policyFile), parsePolicy));
  const { model } = policy.policy;
  const content = within(path, () => readContent(outline, model));
  const steps = content.written.map(({ step }) => step);
  for (const step of steps)
    if ('list' in step) within(`${path}: ${placeOfStep(step)}`, () => checkSoughtType(model.types, step));

  const load = async <Row extends Place>(
    kind: FileKind<Row>,
    given: string | readonly Row[],
  ): Promise<[readonly Row[], RowProblem[]]> => {
    const file = typeof given === 'string' ? files.beside(path, given) : path;
    const [ids, warnings] = [new IdWarnings(model), [] as RowProblem[]];
    const options = {
      kind,
      model,
      timeZone: outline.timeZone,
      onWarning: (warning: RowProblem) => warnings.push(warning),
    };
    const rows = typeof given === 'string' ? await readRows(files, file, options) : given;
    for (const row of rows) {
      within(`${file}: line ${row.line}`, () => kind.check(model, row));
      ids.add(kind.entitiesIn(row), row.line);
    }
    return [rows, [...warnings, ...ids.list()]];
  };
  const [edgeRows, edgeWarnings] = await load(EDGE_FILE, content.edges);
  const [attributeRows, attributeWarnings] = await load(ATTRIBUTE_FILE, content.attributes);
  const [edges, attributes] = [edgeRows.map(({ edge }) => edge), attributeRows.map(({ set }) => set)];
  const writes = [{ add: edges, set: attributes }, ...steps.flatMap((step) => ('write' in step ? step.write : []))];
  const known = writes.flatMap(({ add, set = [] }) => [
    ...add.flatMap(({ from, to }) => [from, to]),
    ...set.map(({ entity }) => entity),
  ]);
  const warnings = within(path, () => checkNames(outline, content, policy.policy, known));
  return { policy, steps, edges, attributes, warnings, edgeWarnings, attributeWarnings };
}

function parsePolicy(text: string): ValidPolicy {
  const checked = checkPolicy(text);
  if ('errors' in checked) throw refusalFor(checked.errors);
  return checked;
}

function parseOutline(text: string): Outline {
  return parseYaml(text, (reader, root, _, locate) => {
    const fields = reader.fields(
      root,
      'a scenario',
      ['policy'],
      ['edges', 'attributes', 'timeZone', 'checks', 'steps'],
    );
    const steps = [...reader.items(fields.checks, '"checks"'), ...reader.items(fields.steps, '"steps"')];
    if (root?.kind === 'map' && steps.length === 0)
      reader.problems.add(root.offset, 'a scenario needs at least one check or step');
    const policyFile = reader.text(fields.policy, '"policy"')?.text ?? '';
    return { ...fields, policyFile, timeZone: readTimeZone(reader, fields.timeZone), steps, root, locate };
  });
}

function readContent({ edges, attributes, steps, timeZone, locate }: Outline, model: SystemModel): Content {
  const problems = new Problems(locate);
  const source: Source = { reader: new YamlReader(problems), locate, model, timeZone };
  const content = {
    edges: edges?.kind === 'text' ? edges.text : readList(source, edges, EDGE_FILE),
    attributes: attributes?.kind === 'text' ? attributes.text : readList(source, attributes, ATTRIBUTE_FILE),
    written: steps.flatMap((node) => {
      const step = readStep(source, node);
      return step ? { step, node } : [];
    }),
  };
  refuseIfAny(problems);
  for (const { step, node } of content.written)
    if ('write' in step && !isStepError(step.expect)) checkChange(problems, model, step.write, node);
  refuseIfAny(problems);
  return content;
}

/** Refuses what is an error, and gives the warnings. */
function checkNames({ root, locate }: Outline, { written }: Content, policy: Policy, known: string[]): Problem[] {
  const [errors, warnings] = [new Problems(locate), new Problems(locate)];
  if (root) warnOfLookAlikes(warnings, root);
  const names = new StepNames(policy, known, errors, warnings);
  for (const { step, node } of written) {
    const request = 'write' in step ? valueUnder(node, 'if') : node;
    if (request) names.check(request, expectsAllow(step));
  }
  refuseIfAny(errors);
  return warnings.inFileOrder();
}

function refuseIfAny(errors: Problems): void {
  const found = errors.inFileOrder();
  if (found.length > 0) throw refusalFor(found);
}

function expectsAllow(step: Step): boolean {
  if (isStepError(step.expect)) return false;
  return 'list' in step ? step.everyone || step.expect.length > 0 : !['deny', 'refused'].includes(step.expect);
}

/** A misspelt type would list nothing, and so pass a step that expects nothing. */
function checkSoughtType(types: ReadonlySet<string>, { list, subject, object }: Listing): void {
  const type = typeOf(list === 'subjects' ? subject : object);
  if (list !== 'actions' && !types.has(type))
    throw new Refusal('invalid_request', `the policy declares no type ${quote(type)} (${hintFor(type, types)})`);
}
