import type { VNode } from 'preact';
import type { Change } from '../../lib/client/index.ts';
import { useStore } from '../shell/contexts.ts';
import { ConditionLabel, EntityLabel, Text, Time } from '../ui/labels.tsx';
import { Notice } from '../ui/notice.tsx';
import { Note } from './change-item.tsx';
import type { Fate } from './edge-fate.ts';
import type { EdgeEvent } from './edge-trace.ts';
import type { PresentEdge } from './present-edge.ts';

const STATES = { removed: 'Removed', expired: 'Expired', 'never-added': 'Never added', unknown: 'Does not exist' };

interface Props {
  readonly present: PresentEdge;
  /** It counts only if the edge does not exist. */
  readonly fate: Fate;
  /** The publish at which another relation gave up this one's name. */
  readonly renaming: EdgeEvent | undefined;
}

/** Whether the edge exists now, and whose doing that is. */
export function EdgeState({ present: { asked, edge, wildcard }, fate, renaming }: Props): VNode {
  const { link } = useStore();
  const { from, relation, to } = asked;
  const isDoubtful = 'added' in fate && fate.isDoubtful;
  // Under the name that it had then, it may well have been added.
  const isUnsure = isDoubtful || (fate.kind === 'never-added' && renaming);
  return (
    <section class="card history-of" aria-label="The edge now">
      <div class="row">
        <h2 class="phrase">
          <EntityLabel entity={from} /> <code>{relation}</code> <EntityLabel entity={to} />
        </h2>{' '}
        <span class={`tag ${edge ? 'exists' : 'draft'}`}>
          {edge ? 'Exists' : STATES[isUnsure ? 'unknown' : fate.kind]}
        </span>
      </div>
      {edge?.condition && <ConditionLabel condition={edge.condition} />}
      {edge && <Deed verb="Added" caller={edge.addedBy} at={edge.addedAt} revision={edge.revision} note={edge.note} />}
      {edge?.expires && (
        <p>
          It expires on <Time at={edge.expires} />.
        </p>
      )}
      {!edge && 'added' in fate && (
        <>
          {isDoubtful && <p class="muted">If the relation is symmetric, this is what became of it:</p>}
          {fate.kind === 'removed' ? (
            <Deed verb="Removed" {...fate.removed} />
          ) : (
            <p>
              It expired on <Time at={fate.expires} />.
            </p>
          )}
          <Deed verb="Last added" {...fate.added} />
        </>
      )}
      {wildcard && (
        <Notice tone="info">
          There is such an edge from <EntityLabel entity={wildcard.from} href={null} />, which covers the whole type.{' '}
          <a href={link('changes', { from: wildcard.from, relation, to })}>See its history</a>
        </Notice>
      )}
      {renaming?.otherRelation && (
        <Notice tone="info">
          Before <Time at={renaming.change.at} />, this name belonged to the relation that became{' '}
          <code>{renaming.otherRelation}</code>.{' '}
          <a href={link('changes', { from, to, relation: renaming.otherRelation })}>
            See the history under {renaming.otherRelation}
          </a>
        </Notice>
      )}
    </section>
  );
}

type DeedProps = Pick<Change, 'caller' | 'at' | 'revision'> & { readonly verb: string; readonly note?: string };

function Deed({ verb, caller, at, revision, note }: DeedProps): VNode {
  const { link } = useStore();
  return (
    <>
      <p>
        {verb} by{' '}
        <strong>
          <Text>{caller}</Text>
        </strong>{' '}
        on <Time at={at} />, in <a href={link('changes', { revision })}>revision {revision}</a>.
      </p>
      {note && <Note text={note} />}
    </>
  );
}
