import { type Command, InvalidArgumentError } from 'commander';
import type { Listing } from '../../lib/client/listing.ts';
import type { PageOptions, SearchFacts } from '../../lib/client/types.ts';
import { nameProblem, WHOLE_TYPE } from '../../lib/model/entity.ts';
import { LIMITS } from '../../lib/model/limits.ts';
import { compareBytes } from '../../lib/model/text.ts';
import { detailsIn, type QuestionOptions, sourceFor, withQuestionOptions } from '../asking.ts';
import { examples } from '../help.ts';
import { counted, note, printJson, printLines, showProgress } from '../output.ts';

const ENTITY = 'an entity, as type:id';
const FROM_FILES = '--policy policy.yaml --edges edges.csv';

export function addListCommands(program: Command): void {
  const list = program
    .command('list')
    .description('list who may, on what, or what they may do')
    .addHelpText('after', examples('list subjects user read doc:plan', 'list objects user:alice read doc'));
  const add = (name: string, description: string, words: string): Command =>
    withQuestionOptions(list.command(name))
      .description(description)
      .addHelpText('after', examples(`list ${name} ${words} --store acme`, `list ${name} ${words} ${FROM_FILES}`));
  add('subjects', 'who may do an action to an object', 'user read doc:plan')
    .argument('<type>', 'the type of the subjects', parseType)
    .argument('<action>', 'what they would do')
    .argument('<object>', ENTITY)
    .action(async (type: string, action: string, object: string, options: QuestionOptions) => {
      const source = await sourceFor(options);
      await printAll(
        source.subjects({ type, action, object, ...detailsIn(options) }, pagesFor(options)),
        options,
        type,
      );
    });
  add('objects', 'what a subject may do an action to', 'user:alice read doc')
    .argument('<subject>', ENTITY)
    .argument('<action>', 'what it would do')
    .argument('<type>', 'the type of the objects', parseType)
    .action(async (subject: string, action: string, type: string, options: QuestionOptions) => {
      const source = await sourceFor(options);
      await printAll(
        source.objects({ subject, action, type, ...detailsIn(options) }, pagesFor(options)),
        options,
        type,
      );
    });
  add('actions', 'what a subject may do to an object', 'user:alice doc:plan')
    .argument('<subject>', ENTITY)
    .argument('<object>', ENTITY)
    .action(async (subject: string, object: string, options: QuestionOptions) => {
      const source = await sourceFor(options);
      await printAll(source.actions({ subject, object, ...detailsIn(options) }, pagesFor(options)), options);
    });
}

/** Files are searched in one go. */
function pagesFor({ policy }: QuestionOptions): PageOptions {
  return policy === undefined ? { pageSize: LIMITS.pageSize } : {};
}

function parseType(text: string): string {
  const type = text.replace(/:\*$/, '');
  if (nameProblem(type)) throw new InvalidArgumentError('It must be a type, such as user or doc.');
  return type;
}

/** Prints nothing before the last page, so that a search that fails never looks like a short list. */
async function printAll(
  listing: Listing<string, SearchFacts>,
  { json }: QuestionOptions,
  type?: string,
): Promise<void> {
  const results: string[] = [];
  const facts = { everyone: false, unknownMayBeAllowed: false };
  for await (const page of listing.pages()) {
    for (const item of page.items) results.push(item);
    facts.everyone ||= page.everyone;
    facts.unknownMayBeAllowed ||= page.unknownMayBeAllowed;
    showProgress(`Searching: ${counted(results.length, 'result')}`);
  }
  results.sort(compareBytes);
  if (json) return printJson({ results, ...facts });
  const unknown = type === undefined ? 'action that no rule names' : `${type} that Pathgate does not know of`;
  // On standard output, so that a script cannot take the list for the whole answer.
  await printLines(facts.everyone ? [...results, type === undefined ? WHOLE_TYPE : `${type}:${WHOLE_TYPE}`] : results);
  if (facts.everyone) note(`Any ${unknown} is allowed too.`);
  else if (facts.unknownMayBeAllowed) note(`A condition may also allow some ${unknown}.`);
  else if (results.length === 0) note('None.');
}
