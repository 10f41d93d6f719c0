import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { entityWarning } from '../../../lib/edge-files/id-warnings.ts';
import { type Edge, endsOf, expiryOf, isLive } from '../../../lib/model/edge.ts';
import { type Entity, entityPatternProblem, isWildcard } from '../../../lib/model/entity.ts';
import type { SystemModel } from '../../../lib/model/system-model.ts';
import { checkEdge, checkEnds } from '../../../lib/model/well-formed.ts';
import { noteProblem } from '../../../lib/model/well-formed-change.ts';
import { useStore } from '../../shell/contexts.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { ErrorNotice } from '../../ui/error-notice.tsx';
import { Choice, submitting, TimeField } from '../../ui/form.tsx';
import { ConditionLabel, EdgeLabel, Time } from '../../ui/labels.tsx';
import { Notice } from '../../ui/notice.tsx';
import { EntityField } from '../../ui/request-fields.tsx';
import { useAction } from '../../ui/use-action.ts';
import { useLoaded } from '../../ui/use-loaded.ts';
import { sentence } from '../../ui/words.ts';
import { ConditionFields } from './condition-fields.tsx';
import { type Edits, edited, hasSameTerms, problemWith, type Shape, shapesAround, shapesWith } from './edge-form.ts';
import { NoteField } from './value-field.tsx';
import { findEdge, writeOver } from './write-edge.ts';

interface Props {
  readonly model: SystemModel;
  /** The user types an end that is missing. If the edge turns out to exist, its own expiry and condition are shown. */
  readonly initial: Partial<Edge>;
  /** Offers the relations that have this entity at either end, in place of those that fit `initial`. */
  readonly around?: Entity;
  /** `initial` is a stored edge, which is not added again if it has gone. */
  readonly isEditing?: boolean;
  onWritten(edge: Edge): void;
  onClose(): void;
}

/** Adds an edge, or changes the expiry and the condition of one that exists. */
export function EdgeDialog({ model, initial, around, isEditing = false, onWritten, onClose }: Props): VNode {
  const { store } = useStore();
  const fitting = around ? shapesAround(model, around) : shapesWith(model, initial);
  const shapes = fitting.length > 0 ? fitting : shapesWith(model, {});
  const [chosen, setChosen] = useState<string>();
  const named = model.renamed(initial).relation;
  const shape = shapes.find(({ label }) => label === chosen) ?? shapes.find(({ relation }) => relation === named);
  const { relation = '', label = '', fromKinds, toKinds, ...fixed }: Partial<Shape> = shape ?? shapes[0] ?? {};
  const [typed, setTyped] = useState({ from: initial.from ?? '', to: initial.to ?? '' });
  const ends = { from: fixed.from ?? typed.from, relation, to: fixed.to ?? typed.to };
  const [edits, setEdits] = useState<Edits>({ parameters: new Map() });
  const [note, setNote] = useState('');
  const [isTried, setTried] = useState(false);

  const endsProblem = problemWith(model, ends, checkEnds);
  const stored = useLoaded(
    async (signal) => ({ edge: endsProblem ? undefined : await findEdge(store, ends, signal) }),
    [ends.from, relation, ends.to],
  );
  const shown = stored.value ? stored.value.edge : isEditing ? (initial as Edge) : undefined;
  const offered = {
    expires: initial.expires,
    condition: (named ?? relation) === relation ? initial.condition : undefined,
  };
  const { edge, problems } = edited(model, { ...(shown ?? offered), ...ends }, edits);
  const problem = endsProblem ?? problemWith(model, edge, checkEdge);
  const hasPassed = !isLive(expiryOf(edge), Date.now());
  const hasGone = isEditing && (!shown || !shape);
  const isUnchanged = hasSameTerms(shown, edge) && problems.size === 0 && !note;
  const write = useAction(isEditing ? 'Could not save the edge' : 'Could not add the edge', async () => {
    setTried(true);
    if (problem || hasPassed || problems.size > 0 || noteProblem(note)) return;
    const refused = await writeOver(store, shown, edge, note);
    if (!refused) return onWritten(edge);
    stored.update({ edge: refused.instead });
    throw new Error('the store does not have it as it was shown, so nothing was written. Look again before you save');
  });

  const open = (['from', 'to'] as const).filter((end) => fixed[end] === undefined);
  const faulty = open.find((end) => entityPatternProblem(ends[end])) ?? open.at(-1);
  const warnings = endsProblem
    ? []
    : [...new Set([ends.from, ends.to])].flatMap((end) => entityWarning(end, model) ?? []);
  const choose = (next: string): void => {
    setChosen(next);
    setEdits({ ...edits, condition: undefined });
  };
  return (
    <Dialog title={isEditing ? 'Edit the edge' : 'Add an edge'} isHeld={write.running} onClose={onClose}>
      <form class="stack" onSubmit={submitting(write.run)}>
        {isEditing ? (
          <EdgeLabel edge={endsOf(initial as Edge)} />
        ) : (
          <Choice label="Relation" value={label} options={shapes.map((one) => one.label)} onChange={choose} autofocus />
        )}
        {open.map((end) => (
          <EntityField
            key={`${label} ${end}`}
            label={end === 'from' ? 'From' : 'To'}
            kinds={end === 'from' ? fromKinds : toKinds}
            value={typed[end]}
            problem={isTried && end === faulty ? endsProblem : undefined}
            onChange={(text) => setTyped(around ? { from: text, to: text } : { ...typed, [end]: text })}
          />
        ))}
        {!isEditing && !endsProblem && <EdgeLabel edge={ends} />}
        {shown && !isEditing && (
          <Notice tone="info" title="This edge exists already">
            Its expiry and its condition stay as they are, unless you change them below.
          </Notice>
        )}
        <TimeField
          label="Expires (optional)"
          value={edge.expires ?? ''}
          problem={isTried && hasPassed ? 'That time has passed.' : undefined}
          onChange={(expires) => setEdits({ ...edits, expires })}
        />
        <ConditionFields {...{ model, edge, edits }} problems={isTried ? problems : undefined} onChange={setEdits} />
        <NoteField value={note} onChange={setNote} />
        {warnings.map((warning) => (
          <Notice key={warning} tone="warning">
            {sentence(warning)}
          </Notice>
        ))}
        {!endsProblem && isWildcard(ends.from) && (
          <Notice tone="warning">This edge counts for every subject of its type.</Notice>
        )}
        {isTried && problem && !(endsProblem && faulty) && <Notice tone="error">{problem}</Notice>}
        {hasGone ? (
          <Notice tone="error" title="This edge has gone">
            Someone has removed it, or it has expired. Nothing was written.
          </Notice>
        ) : (
          write.failure && <ErrorNotice {...write.failure}>{shown && <Stored edge={shown} />}</ErrorNotice>
        )}
        <div class="row end">
          <button type="button" disabled={write.running} onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="primary" disabled={hasGone || isUnchanged} aria-busy={write.running}>
            {shown || isEditing ? 'Save the edge' : 'Add the edge'}
          </button>
        </div>
      </form>
    </Dialog>
  );
}

/** The fields that the user has touched hide what someone else may have put there. */
function Stored({ edge: { expires, condition } }: { edge: Edge }): VNode {
  return (
    <p>
      It is stored {condition ? <ConditionLabel condition={condition} /> : 'with no condition'}, and{' '}
      {expires ? (
        <>
          expires on <Time at={expires} />
        </>
      ) : (
        'does not expire'
      )}
      .
    </p>
  );
}
