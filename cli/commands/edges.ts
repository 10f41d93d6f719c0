import type { Command } from 'commander';
import type { EdgeFilter } from '../../lib/client/types.ts';
import { writePatiently } from '../../lib/formats/edge-write.ts';
import type { Edge, GraphChange } from '../../lib/model/edge.ts';
import { parseInstant } from '../../lib/model/instant.ts';
import { LIMITS } from '../../lib/model/limits.ts';
import { Refusal } from '../../lib/model/refusal.ts';
import { counted } from '../../lib/model/text.ts';
import { instantOption, TIME_ZONE, wholeNumber } from '../arguments.ts';
import { exportToFile } from '../export-edges.ts';
import { examples } from '../help.ts';
import { importEdges } from '../import-edges.ts';
import { inColumns, note, printJson, printLines, printResult, showProgress } from '../output.ts';
import { type CommonOptions, connect } from '../service.ts';

export function addEdgeCommands(program: Command): void {
  const edges = program
    .command('edges')
    .description("change, list, import and export a store's edges")
    .addHelpText('after', examples('edges add user:alice member group:staff', 'edges import edges.csv --store acme'));
  edges
    .command('add')
    .description('add an edge, or replace its expiry')
    .argument('<from>', 'an entity, as type:id')
    .argument('<relation>', 'a relation of the policy')
    .argument('<to>', 'an entity, as type:id')
    .option('--expires <time>', 'when it stops counting')
    .option(...TIME_ZONE)
    .addHelpText(
      'after',
      examples('edges add user:alice member group:staff', 'edges add user:eve viewer doc:plan --expires 2030-01-31'),
    )
    .action(add);
  edges
    .command('remove')
    .description('remove an edge, or every edge of an entity')
    .usage('[options] <from> <relation> <to> | --entity <entity>')
    .argument('[edge...]', 'its from, relation and to')
    .option('--entity <entity...>', 'remove all of its edges instead')
    .addHelpText('after', examples('edges remove user:alice member group:staff', 'edges remove --entity user:alice'))
    .action(remove);
  edges
    .command('list')
    .description('list the edges that match')
    .option('--from <entity>', 'only from this entity')
    .option('--relation <name>', 'only of this relation')
    .option('--to <entity>', 'only to this entity')
    .option('--limit <number>', 'at most this many', wholeNumber)
    .addHelpText('after', examples('edges list --from user:alice', 'edges list --relation member --to group:staff'))
    .action(list);
  edges
    .command('import')
    .description('check a whole file, and then add its edges')
    .argument('<file>', 'CSV, JSON Lines, or a JSON or YAML list; - for standard input')
    .option('--check', 'only check it, and write nothing')
    .option('--policy <file>', "check against this file, not the store's policy")
    .option(...TIME_ZONE)
    .addHelpText(
      'after',
      examples('edges import edges.csv --store acme', 'edges import edges.csv --check --policy policy.yaml'),
    )
    .action(importEdges);
  edges
    .command('export')
    .description('write all the edges of one revision, as CSV')
    .option('--out <file>', 'replace this file in one step; .json, .jsonl and .yaml choose those formats')
    .addHelpText('after', examples('edges export --store acme --out edges.csv', 'edges export --json > edges.json'))
    .action(exportToFile);
}

function add(
  from: string,
  relation: string,
  to: string,
  options: CommonOptions & Pick<Edge, 'expires'> & { readonly timeZone?: string },
): Promise<void> {
  const expires = instantOption('--expires', options.expires, options.timeZone);
  // Today's date means the start of today.
  if (expires !== undefined && parseInstant(expires) <= Date.now())
    note(`warning: ${expires} has passed already, which ends the edge if it exists`);
  const until = expires === undefined ? '' : ` until ${expires}`;
  return write({ add: [{ from, relation, to, expires }] }, `Added ${from} -${relation}-> ${to}${until}`, options);
}

function remove(words: string[], options: CommonOptions & { readonly entity?: string[] }): Promise<void> {
  const { entity: removeEntities } = options;
  if (words.length !== (removeEntities ? 0 : 3))
    throw new Refusal('invalid_request', 'give either an edge as <from> <relation> <to>, or --entity');
  if (removeEntities) return write({ removeEntities }, `Removed every edge of ${removeEntities.join(', ')}`, options);
  const [from, relation, to] = words as [string, string, string];
  // The service does not say whether there was one.
  return write({ remove: [{ from, relation, to }] }, `There is now no ${from} -${relation}-> ${to}`, options);
}

async function write(change: Partial<GraphChange>, done: string, options: CommonOptions): Promise<void> {
  const onWait = (): void => showProgress('Waiting for the index to catch up');
  const revision = await writePatiently(connect(options), change, { onWait });
  await printResult(options, { revision }, [`${done} (revision ${revision}).`]);
}

async function list(options: CommonOptions & EdgeFilter & { readonly limit?: number }): Promise<void> {
  const { from, relation, to, json, limit = Number.POSITIVE_INFINITY } = options;
  const pageSize = Math.min(LIMITS.pageSize, limit + 1);
  const held: Edge[] = [];
  let count = 0;
  for await (const { items } of connect(options).edges({ from, relation, to }, { pageSize }).pages()) {
    const wanted = items.slice(0, limit - count);
    count += items.length;
    if (json) held.push(...wanted);
    else await printLines(inColumns(wanted.map(cellsOf)));
    if (count > limit) break;
    if (json) showProgress(`Reading: ${counted(count, 'edge')}`);
  }
  if (json) await printJson({ edges: held, more: count > limit });
  else if (count > limit) note(`There are more than ${counted(limit, 'edge')}.`);
  else if (count === 0) note('No edges.');
}

function cellsOf({ from, relation, to, expires }: Edge): string[] {
  return [from, relation, to, ...(expires === undefined ? [] : [`until ${expires}`])];
}
