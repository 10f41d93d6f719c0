import { formatInstant } from '../../../lib/base/instant.ts';
import { LIMITS } from '../../../lib/base/limits.ts';
import { Refusal } from '../../../lib/base/refusal.ts';
import { quote } from '../../../lib/base/text.ts';
import { type Replayed, replayRecords } from '../../../lib/replay/replay-records.ts';
import { exitBy } from '../../exit.ts';
import { describeExplanation } from '../../explanation-text.ts';
import { percent, printResult, showProgress } from '../../output.ts';
import { type CommonOptions, connect } from '../../service.ts';

/** Decides an audit id's requests again, on the store as it was then. Each has to come out as it was recorded. */
export async function replay(id: string, options: CommonOptions): Promise<void> {
  const store = connect(options);
  const [first, ...rest] = (await store.audit({ id }, { pageSize: LIMITS.pageSize }).toArray()).reverse();
  if (!first)
    throw new Refusal('not_found', `the store has no decision ${quote(id)}`, {
      hint: 'the audit table keeps one for 30 days by default',
    });
  const { revision, policyVersion, at, caller } = first;
  const { instant, decisions } = await replayRecords(store, [first, ...rest], {
    onProgress: (read, total) => showProgress(`Reading the log: ${percent(read, total)}`),
  });
  const same = decisions.every((decision) => decision.same);
  exitBy(same);
  await printResult(options, { id, revision, policyVersion, same, decisions }, [
    `Revision ${revision}, policy version ${policyVersion}, asked by ${caller} at ${at}`,
    ...(instant > Date.parse(at) ? [`Judged at ${formatInstant(instant)}, when that revision was committed`] : []),
    ...decisions.flatMap(describeReplayed),
  ]);
}

function describeReplayed({ recorded, replayed, same }: Replayed): string[] {
  const verdict = same ? 'the same as recorded' : `DIFFERENT from the record: ${JSON.stringify(recorded)}`;
  return ['', ...describeExplanation(recorded, replayed), `  ${verdict}`];
}
