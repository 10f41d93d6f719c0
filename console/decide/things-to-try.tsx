import { ArrowRight } from 'lucide-preact';
import type { VNode } from 'preact';
import type { AccessRequest } from '../../lib/client/index.ts';
import { requestIn } from '../../lib/model/access-request.ts';
import { soughtType } from '../access/search.ts';
import { exampleRequests } from '../examples/shipped.ts';
import { DETAILS, questionFor } from '../question/question.ts';
import { type OpenStore, useStore } from '../shell/contexts.ts';
import { EntityLabel, Text } from '../ui/labels.tsx';
import { Loading } from '../ui/notice.tsx';
import { useLoaded } from '../ui/use-loaded.ts';

const MOST_SHOWN = 8;
const RECORDS_READ = 50;

/** In place of a decision, before anything is asked. */
export function ThingsToTry(): VNode {
  const open = useStore();
  const { policy, link } = open;
  const { value } = useLoaded((signal) => findRequests(open, signal), [policy]);
  if (!value) return <Loading what="things to try" />;
  return (
    <>
      <div>
        <h2>{value.requests.length > 0 ? 'Something to try' : 'May this subject do this to that object?'}</h2>
        <p class="muted">
          {value.source} Fill in all three above for a decision and its reasons, or leave one out to list who can, or
          what they can reach.
        </p>
      </div>
      {value.requests.length > 0 ? (
        <ul class="choices to-try">
          {value.requests.slice(0, MOST_SHOWN).map((request, index) => (
            <li key={index}>
              <a href={link('decide', questionFor(request))}>
                May <EntityLabel entity={request.subject} href={null} />{' '}
                <strong>
                  <Text>{request.action}</Text>
                </strong>{' '}
                <EntityLabel entity={request.object} href={null} />
                {DETAILS.map(
                  (name) =>
                    request[name] && (
                      <code key={name} class="muted clipped">
                        <Text>{JSON.stringify(request[name])}</Text>
                      </code>
                    ),
                )}
                <ArrowRight class="end" />
              </a>
            </li>
          ))}
        </ul>
      ) : (
        policy && (
          <div class="row">
            <a class="button primary" href={link('graph')}>
              Add edges in Graph
            </a>
          </div>
        )
      )}
    </>
  );
}

/** These are only suggestions, so a source that fails, or that needs another role, is passed over. */
async function findRequests(
  { store, inForce, policy }: OpenStore,
  signal: AbortSignal,
): Promise<{ source: string; requests: readonly AccessRequest[] }> {
  const some = async (sought: 'subject' | 'object', subject = ''): Promise<string> => {
    const type = soughtType(sought, { subject, action: '', object: '' }, policy);
    return (await store.entities({ type }, { pageSize: 1, signal }).page()).items[0] ?? '';
  };
  const sources: Record<string, () => Promise<readonly AccessRequest[]>> = {
    "These are the example's own requests.": () => exampleRequests(inForce.value?.text ?? ''),
    'These were asked lately.': async () => {
      const { items } = await store.audit({}, { pageSize: RECORDS_READ, signal }).page();
      return [...new Map(items.map(requestIn).map((request) => [JSON.stringify(request), request])).values()];
    },
    "These are made from the store's own entities.": async () => {
      const subject = await some('subject');
      const object = subject && (await some('object', subject));
      return object ? [...(policy?.knownActions ?? [])].map((action) => ({ subject, action, object })) : [];
    },
  };
  for (const [source, find] of policy ? Object.entries(sources) : []) {
    const requests = await find().catch(() => []);
    if (requests.length > 0) return { source, requests };
  }
  return { source: '', requests: [] };
}
