import { Plus, RotateCw } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { printable, quoteAll } from '../../lib/base/text.ts';
import type { AccessRequest, Explained } from '../../lib/client/index.ts';
import type { Edge } from '../../lib/model/edge.ts';
import { EdgeDialog } from '../graph/editing/edge-dialog.tsx';
import { type Lacking, lackingFor } from '../question/lacking.ts';
import { questionFor } from '../question/question.ts';
import { useStore } from '../shell/contexts.ts';
import { EdgeLabel, Text } from '../ui/labels.tsx';
import type { DenialCause } from './denial-cause.ts';
import { type MissingEdge, missingEdges } from './missing-edges.ts';

const MOST_EDGES_OFFERED = 3;

interface Props {
  readonly request: AccessRequest;
  readonly explained: Explained;
  readonly cause: DenialCause;
  onLacking(lacking: Lacking): void;
  onWritten(): void;
}

/** What to do about a denial. It offers no way round a deny rule, an exclusion or a gate, which someone put there. */
export function Remedies({ request, explained, cause, onLacking, onWritten }: Props): VNode | null {
  const { policy, inForce, link } = useStore();
  const [adding, setAdding] = useState<Partial<Edge>>();
  const nearest = cause.kind === 'unknown' && cause.name.nearest;
  if (nearest) {
    return (
      <div class="row">
        <a class="button small" href={link('decide', questionFor({ ...request, action: nearest }))}>
          Ask about <Text>{nearest}</Text>
        </a>
      </div>
    );
  }
  const when = falseConditionIn(cause);
  const lacking = when === undefined ? undefined : lackingFor(when, request);
  if (lacking) {
    return (
      <div class="row">
        <button type="button" class="small" onClick={() => onLacking(lacking)}>
          Give <Text>{lacking.name}</Text> a value
        </button>
      </div>
    );
  }
  // Another version may number its rules differently.
  if (!policy || inForce.value?.version !== explained.policyVersion) return null;
  const lacksEdge = cause.kind === 'unknown' || (cause.kind === 'near-miss' && cause.miss.cause === 'missing-step');
  const missing = lacksEdge ? missingEdges(policy, request, explained.nearMisses).slice(0, MOST_EDGES_OFFERED) : [];
  const expired = cause.kind === 'expired' ? cause.edges : [];
  if (missing.length + expired.length === 0) return null;
  return (
    <section class="stack" aria-label="Ways to allow it">
      <h3>If it should be allowed</h3>
      <ul class="remedies">
        {expired.map((edge, index) => (
          <Remedy key={index} edge={edge} verb="Renew" onChoose={() => setAdding(edge)}>
            Give it a new expiry, or none.
          </Remedy>
        ))}
        {missing.map((one, index) => (
          <Remedy key={index} edge={withOpenEnd(one)} verb="Add" onChoose={() => setAdding(one.edge)}>
            <Effect {...one} />
          </Remedy>
        ))}
      </ul>
      {adding && (
        <EdgeDialog model={policy.model} initial={adding} onWritten={onWritten} onClose={() => setAdding(undefined)} />
      )}
    </section>
  );
}

interface RemedyProps {
  readonly edge: Edge;
  readonly verb: 'Add' | 'Renew';
  readonly children: ComponentChildren;
  onChoose(): void;
}

function Remedy({ edge, verb, children, onChoose }: RemedyProps): VNode {
  const label = printable(`${verb} the edge ${edge.from} ${edge.relation} ${edge.to}`);
  return (
    <li>
      <div>
        <EdgeLabel edge={edge} />
        <small class="muted">{children}</small>
      </div>
      <button type="button" class="small" aria-label={label} onClick={onChoose}>
        {verb === 'Add' ? <Plus /> : <RotateCw />}
        {verb} the edge
      </button>
    </li>
  );
}

function Effect({ principals, actions, openType, sharedAt, provisos, mayGiveMore }: MissingEdge): VNode {
  return (
    <>
      {openType ? 'It is one step towards' : 'It leads to'} <Text>{principals.join(', ')}</Text>, and so to{' '}
      {quoteAll(actions)}.{provisos.length > 0 && printable(` It helps only if ${provisos.join(', and ')}.`)}
      {sharedAt && (
        <strong class="wary">
          {' '}
          It counts for everyone who gets to <Text>{sharedAt}</Text>.
        </strong>
      )}
      {mayGiveMore && <strong class="wary"> Other walks can use it too, so it may give more than this.</strong>}
    </>
  );
}

function withOpenEnd({ edge, openType }: MissingEdge): Edge {
  return { from: `${openType}:…`, to: `${openType}:…`, ...edge };
}

function falseConditionIn(cause: DenialCause): string | undefined {
  if (cause.kind === 'unmet-rule') return cause.rule.when;
  if (cause.kind !== 'near-miss') return undefined;
  const part = cause.miss.cause === 'gate-closed' ? cause.miss.because : cause.miss;
  return 'when' in part ? part.when : undefined;
}
