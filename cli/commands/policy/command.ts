import type { Command } from 'commander';
import { LIMITS } from '../../../lib/base/limits.ts';
import { hasCode } from '../../../lib/client/errors.ts';
import { requireValidPolicy } from '../../../lib/policy-file/check-policy.ts';
import { comparePolicies } from '../../../lib/policy-file/comparison/compare-policies.ts';
import { withEvidence } from '../../../lib/policy-file/comparison/evidence.ts';
import { wholeNumber } from '../../arguments.ts';
import { EXIT } from '../../exit.ts';
import { examples } from '../../help.ts';
import { checkPolicyFile, nameOf, noteWarnings, policyRefusal, readPolicyFile } from '../../input-files.ts';
import { inColumns, printExactly, printJson, printLines, printResult, showProgress } from '../../output.ts';
import { type CommonOptions, connect, inDefaultStore } from '../../service.ts';
import { accessAsJson, describeAccess } from './changes-text.ts';
import { describePreview } from './preview-text.ts';
import { describeRenames, renamesInDraft, withRenames } from './renames.ts';

interface PublishOptions extends CommonOptions {
  readonly ifVersion?: number;
}

const FILE = 'a policy in YAML or JSON, or - for standard input';
const CHECKING = "Checking the store's edges and attributes against the policy";
const IF_VERSION = [
  '--if-version <number>',
  'only if this version is in force; 0 for a new store',
  wholeNumber,
] as const;

export function addPolicyCommands(program: Command): void {
  const policy = program
    .command('policy')
    .description("check, publish and read a store's policy")
    .addHelpText('after', examples('policy validate policy.yaml', 'policy publish policy.yaml --store acme'));
  policy
    .command('validate')
    .description('list the errors and warnings in a policy file, with no server')
    .argument('<file>', FILE)
    .addHelpText('after', examples('policy validate policy.yaml'))
    .action(validate);
  policy
    .command('preview')
    .description("list what a file's rules give and take, and the recent decisions that would change")
    .argument('<file>', FILE)
    .option('--limit <number>', 'how many recent requests to try, at most 1,000', wholeNumber)
    .addHelpText('after', examples('policy preview draft.yaml --store acme'))
    .action(preview);
  policy
    .command('publish')
    .description("put a policy file in force; a store's first policy creates it")
    .argument('<file>', FILE)
    .option(...IF_VERSION)
    .addHelpText(
      'after',
      examples('policy publish policy.yaml --store acme', 'policy publish draft.yaml --if-version 3'),
    )
    .action(publish);
  policy
    .command('show')
    .description('print the policy in force, or an earlier one, as it was written')
    .argument('[version]', 'its number', wholeNumber)
    .addHelpText('after', examples('policy show --store acme > policy.yaml', 'policy show 2'))
    .action(show);
  policy
    .command('history')
    .description('list the versions, newest first')
    .addHelpText('after', examples('policy history --store acme'))
    .action(history);
  policy
    .command('rollback')
    .description('publish an earlier version again')
    .argument('<version>', 'its number', wholeNumber)
    .option(...IF_VERSION)
    .addHelpText('after', examples('policy rollback 3 --store acme'))
    .action(rollBack);
}

async function validate(path: string, { json }: CommonOptions): Promise<void> {
  const checked = await checkPolicyFile(path);
  if ('errors' in checked) {
    if (!json) throw policyRefusal(path, checked);
    process.exitCode = EXIT.error;
    return printJson({ valid: false, errors: checked.errors, warnings: [] });
  }
  if (json) return printJson({ valid: true, errors: [], warnings: checked.warnings });
  noteWarnings(path, checked.warnings);
  await printLines([`${nameOf(path)} is a valid policy.`]);
}

async function preview(path: string, options: CommonOptions & { readonly limit?: number }): Promise<void> {
  const draft = await readPolicyFile(path);
  showProgress('Deciding recent requests under both policies');
  const store = connect(options);
  const inForce = async (version?: number) => {
    const policy = await store.policy(version);
    return { ...requireValidPolicy(policy.text, { isPublished: true }), version: policy.version };
  };
  const result = await store.previewPolicy(draft.text, { limit: options.limit }).catch(async (error: unknown) => {
    // With no audit table there are no recent requests, but the rules can still be compared.
    if (hasCode(error, 'unsupported') && !options.json) {
      const current = await inForce();
      await printLines(describeAccess(withEvidence(comparePolicies(current, draft), []), current.version));
    }
    throw error;
  });
  const current = await inForce(result.policyVersion);
  const renamed = renamesInDraft(current, draft);
  const access = withEvidence(comparePolicies(current, draft), result.changes);
  if (!options.json) noteWarnings(path, result.warnings);
  await printResult(options, { ...result, renamed, access: accessAsJson(access) }, [
    ...describeRenames('It would rename', renamed),
    ...describeAccess(access, current.version),
    '',
    ...describePreview(result),
  ]);
}

async function publish(path: string, options: PublishOptions): Promise<void> {
  const { text } = await readPolicyFile(path);
  const { ifVersion, json } = options;
  showProgress(CHECKING);
  const store = connect(options);
  const published = await withRenames(store, await store.publishPolicy(text, { ifVersion }));
  if (!json) noteWarnings(path, published.warnings);
  await printResult(options, published, [
    `Version ${published.version} is in force in ${store.name}.`,
    ...describeRenames('It renamed', published.renamed),
  ]);
}

async function rollBack(version: number, options: PublishOptions): Promise<void> {
  showProgress(CHECKING);
  const store = connect(options);
  const published = await withRenames(store, await store.rollBackPolicy(version, { ifVersion: options.ifVersion }));
  const done = `Version ${version} is in force again${inDefaultStore(options)}, as version ${published.version}.`;
  await printLines(
    options.json ? [JSON.stringify(published)] : [done, ...describeRenames('It renamed', published.renamed)],
  );
}

async function show(version: number | undefined, options: CommonOptions): Promise<void> {
  const policy = await connect(options).policy(version);
  if (options.json) return printJson(policy);
  // A file gets the very text, but a terminal only what cannot steer it.
  if (!process.stdout.isTTY) return printExactly(policy.text);
  await printLines(policy.text.trim().replaceAll('\t', '  ').split(/\r?\n/));
}

async function history(options: CommonOptions): Promise<void> {
  const versions = await connect(options).policyVersions({ pageSize: LIMITS.pageSize }).toArray();
  const rows = versions.map(({ version, revision, at, caller, sha256 }) =>
    [version, revision, at, sha256.slice(0, 12), caller].map(String),
  );
  await printResult(options, { versions }, inColumns([['VERSION', 'REVISION', 'PUBLISHED', 'SHA-256', 'BY'], ...rows]));
}
