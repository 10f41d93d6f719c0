import type { Command } from 'commander';
import { detailsIn, type QuestionOptions, sourceFor, withQuestionOptions } from '../asking.ts';
import { exitBy } from '../exit.ts';
import { describeExplanation } from '../explanation-text.ts';
import { examples } from '../help.ts';
import { printResult } from '../output.ts';

export function addDecisionCommands(program: Command): void {
  addCommand(program, 'check', 'decide a request: exit with 0 for allow, 1 for deny').action(check);
  addCommand(program, 'explain', 'decide a request, and draw the paths behind the decision').action(explain);
}

function addCommand(program: Command, name: string, description: string): Command {
  const command = program
    .command(name)
    .description(description)
    .argument('<subject>', 'an entity, as type:id')
    .argument('<action>', 'what it wants to do')
    .argument('<object>', 'an entity, as type:id')
    .addHelpText(
      'after',
      examples(
        `${name} user:alice read doc:plan --store acme`,
        `${name} user:alice read doc:plan --context '{"mfa": true}'`,
        `${name} user:alice read doc:plan --policy policy.yaml --edges edges.csv`,
      ),
    );
  return withQuestionOptions(command);
}

async function check(subject: string, action: string, object: string, options: QuestionOptions): Promise<void> {
  const { authorizer } = await sourceFor(options);
  const { allowed, reason, revision, id } = await authorizer.decide({ subject, action, object, ...detailsIn(options) });
  exitBy(allowed);
  const line = `${allowed ? 'allow' : 'deny '}  ${subject}  ${action}  ${object}`;
  // Files keep no audit record.
  const result = { decision: allowed, reason, revision, id: id || undefined };
  await printResult(options, result, [reason ? `${line}  (${reason})` : line]);
}

async function explain(subject: string, action: string, object: string, options: QuestionOptions): Promise<void> {
  const request = { subject, action, object, ...detailsIn(options) };
  const explanation = await (await sourceFor(options)).authorizer.explain(request);
  exitBy(explanation.decision);
  await printResult(options, explanation, describeExplanation(request, explanation));
}
