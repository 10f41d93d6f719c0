import type { Command } from 'commander';
import { type Conversion, convertStore, describeInexpressible } from '../../lib/formats/openfga/convert.ts';
import { loadStore } from '../../lib/formats/openfga/store-file.ts';
import { Refusal } from '../../lib/model/refusal.ts';
import { formatCount, printable } from '../../lib/model/text.ts';
import { writeFolder } from '../write-folder.ts';

interface ConvertOptions {
  readonly out: string;
  readonly partial?: boolean;
  readonly force?: boolean;
  readonly json?: boolean;
}

const HELP = `
It writes policy.yaml, edges.csv and scenario.yaml. Entities keep their names, and each relation is an action.
If a relation cannot be expressed exactly, it says which and why, and writes nothing.

Examples:
  pathgate convert openfga store.fga.yaml --out converted
  pathgate test converted/scenario.yaml
  pathgate convert openfga store.fga.yaml --out converted --partial --force`;

export function addConvertCommand(program: Command): void {
  program
    .command('convert')
    .description("turn another system's files into Pathgate's")
    .addHelpText('after', HELP)
    .command('openfga')
    .description('convert an OpenFGA store: its model, tuples and tests')
    .argument('<store-file>', 'a store file such as store.fga.yaml, or a model.fga or fga.mod by itself')
    .requiredOption('--out <folder>', 'where to write the three files')
    .option('--partial', 'leave out the relations that cannot be expressed, so that their actions are denied')
    .option('--force', 'replace files in that folder that differ')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', HELP)
    .action(convertOpenFga);
}

async function convertOpenFga(path: string, { out, partial, force, json }: ConvertOptions): Promise<void> {
  const { files, ...report } = convertStore(await loadStore(path));
  const { inexpressible } = report;
  if (inexpressible.length > 0 && !partial) {
    if (json) console.log(JSON.stringify({ written: [], inexpressible }, undefined, 2));
    const lines = [
      `${printable(path)}: these cannot be expressed exactly, so nothing was written:`,
      ...inexpressible.map((each) => `  ${describeInexpressible(each)}`),
      'Change the model, or pass --partial to leave them out.',
    ];
    throw new Refusal('unsupported', lines.join('\n'));
  }
  const written = await writeFolder(out, files, force === true);
  console.log(json ? JSON.stringify({ written, ...report }, undefined, 2) : describeReport(written, report));
}

function describeReport(written: readonly string[], report: Omit<Conversion, 'files'>): string {
  const { converted, inexpressible, leftOut, warnings } = report;
  const count = (number: number, noun: string): string => `${formatCount(number)} ${noun}${number === 1 ? '' : 's'}`;
  const listed = (title: string, items: readonly string[]): string[] =>
    items.length > 0 ? [title, ...items.map((item) => `  ${item}`)] : [];
  return [
    ...listed(
      `Converted ${count(converted.relations, 'relation')}, ${count(converted.edges, 'tuple')} and ${count(converted.assertions, 'assertion')}:`,
      written,
    ),
    ...listed(
      `Left out with ${count(leftOut.tuples, 'tuple')}, and so always denied:`,
      inexpressible.map(describeInexpressible),
    ),
    ...listed(
      `Left out ${count(leftOut.assertions.length, 'assertion')}:`,
      leftOut.assertions.map(({ line, assertion, reason }) => `line ${line}: ${assertion}, since ${reason}`),
    ),
    ...listed('Warnings in the policy:', warnings),
  ]
    .map(printable)
    .join('\n');
}
