import { Check } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../../lib/base/text.ts';
import type { Edge } from '../../lib/model/edge.ts';
import { type Entity, isWildcard, typeOf, wholeTypeOf } from '../../lib/model/entity.ts';
import type { GateAt, Progress, WalkedEdge } from '../../lib/model/explanation.ts';
import { EdgeLabel, EntityLabel } from '../ui/labels.tsx';

interface Props {
  readonly start: Entity;
  readonly walked: readonly WalkedEdge[];
  /** Those that it passed. */
  readonly gates?: readonly GateAt[];
  /** Where the path broke off. */
  readonly stop?: VNode;
}

const STEPS_AT_EACH_END = 5;

/** An arrow points the way that its edge does, so back for a step that is reversed. */
export function Walk({ start, walked, gates = [], stop }: Props): VNode {
  const [isWhole, setWhole] = useState(false);
  const middle = walked.slice(STEPS_AT_EACH_END, -STEPS_AT_EACH_END);
  const folded = isWhole || middle.length < 2 ? [] : middle;
  const shown = walked.toSpliced(STEPS_AT_EACH_END, folded.length);
  const steps = shown.map((edge, index) => <Step key={index} edge={edge} gates={gates} />);
  const lastFolded = folded.at(-1);
  if (lastFolded) {
    steps.splice(
      STEPS_AT_EACH_END,
      0,
      <li key="folded">
        <span class="step untold">
          <button type="button" class="link" onClick={() => setWhole(true)}>
            Show {counted(folded.length, 'more step')}
          </button>
          {folded.some(({ condition }) => condition) && <small class="condition">with conditions</small>}
        </span>
        <Reached entity={endOf(lastFolded)} gates={gates} />
      </li>,
    );
  }
  // An arrow has room for a condition's name, but not for its parameters.
  const withParameters = shown.filter(({ condition }) => Object.keys(condition?.parameters ?? {}).length > 0);
  return (
    <>
      <ol class="walk">
        <li>
          <Reached entity={start} gates={gates} />
        </li>
        {steps}
        {stop}
      </ol>
      {withParameters.map((edge, index) => (
        <EdgeLabel key={index} edge={storedEdgeOf(edge)} />
      ))}
    </>
  );
}

/** `object` is where the path was meant to end. */
export function MissingStep({ missing, object }: { missing: Required<Progress>['missing']; object: Entity }): VNode {
  const { reversed, leadsTo } = missing;
  return (
    <>
      <li>
        <span class={`step missing ${reversed ? 'back' : 'onwards'}`}>
          <span>
            no <Relation {...missing} /> edge
          </span>
        </span>
        {isWildcard(leadsTo) ? (
          <span class="entity hue-none wildcard">some {typeOf(leadsTo)}</span>
        ) : (
          <EntityLabel entity={leadsTo} />
        )}
      </li>
      {isWildcard(leadsTo) && (
        <li>
          <span class="step untold">and on</span>
          <EntityLabel entity={object} />
        </li>
      )}
    </>
  );
}

export function GateStop({ gate }: { gate: string }): VNode {
  return (
    <li>
      <span class="step missing">
        <span>
          <GateName gate={gate} /> is closed
        </span>
      </span>
    </li>
  );
}

export function Step({
  edge,
  gates = [],
  isFalse,
}: Pick<Props, 'gates'> & { edge: WalkedEdge; isFalse?: boolean }): VNode {
  const { from, reversed, condition, wildcard } = edge;
  return (
    <li>
      <span class={`step ${reversed ? 'back' : 'onwards'} ${isFalse ? 'missing' : ''}`}>
        <span>
          <Relation {...edge} />
          {condition && <code class="condition"> with {condition.name}</code>}
          {isFalse && ' (false)'}
        </span>
        {wildcard && <small class="muted">from every {typeOf(from)}</small>}
      </span>
      <Reached entity={endOf(edge)} gates={gates} />
    </li>
  );
}

/** An entity on the walk, and the gates that let it go on from there. */
function Reached({ entity, gates }: { entity: Entity; gates: readonly GateAt[] }): VNode {
  const passed = new Set(gates.filter(({ at }) => at === entity).map(({ gate }) => gate));
  return (
    <>
      <EntityLabel entity={entity} />
      {passed.size > 0 && (
        <span class="passed">
          {[...passed].map((gate) => (
            <span key={gate} class="gate">
              <Check />
              <GateName gate={gate} />
              <span class="unseen"> is open</span>
            </span>
          ))}
        </span>
      )}
    </>
  );
}

export function GateName({ gate }: { gate: string }): VNode {
  return <code>[{gate}]</code>;
}

/** The edge as the store has it. */
export function storedEdgeOf(edge: WalkedEdge): Edge {
  return edge.wildcard ? { ...edge, from: wholeTypeOf(edge.from) } : edge;
}

export function endOf({ from, to, reversed }: WalkedEdge): Entity {
  return reversed ? from : to;
}

function Relation({ relation, reversed }: { relation: string; reversed: boolean }): VNode {
  return (
    <code>
      {reversed && '~'}
      {relation}
    </code>
  );
}
