import { Plus } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { type Entity, isWildcard, sourceKindOf, typeOf } from '../../lib/model/entity.ts';
import { useStore } from '../shell/contexts.ts';
import { EntityLabel } from '../ui/labels.tsx';
import { Notice } from '../ui/notice.tsx';
import { useRedraw } from '../ui/paging.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { useOnReturn } from '../ui/use-on-return.ts';
import { AttributeList } from './attribute-list.tsx';
import { EdgeLists } from './edge-lists.tsx';
import { type Done, type Task, TaskDialog } from './editing/task-dialog.tsx';
import { Exploration } from './exploration.ts';
import { Neighbourhood } from './neighbourhood.tsx';

const MOST_OPENED = 10;

/** `earlier` are the entities that were opened on the way to `entity`. */
export function Explorer({ entity, earlier }: { entity: Entity; earlier: readonly Entity[] }): VNode {
  const { store, policy, link } = useStore();
  const model = policy?.model;
  const redraw = useRedraw();
  const [removals, setRemovals] = useState(0);
  const exploration = useMemo(() => new Exploration(store, model, redraw), [model, removals]);
  useEffect(() => () => exploration.stop(), [exploration]);
  const declared = model?.attributesOf(sourceKindOf(entity));
  const mayHaveAttributes = !isWildcard(entity) && declared?.size !== 0;
  const attributes = useLoaded(
    async (signal) => (mayHaveAttributes ? (await store.attributes(entity, { signal })).attributes : {}),
    [entity, model, removals],
  );
  const hasAttributes = Object.keys(attributes.value ?? {}).length > 0;
  const [task, setTask] = useState<Task>();
  const [done, setDone] = useState<Done>();
  const heading = useRef<HTMLHeadingElement>(null);
  useLayoutEffect(() => {
    // The Back button works under a dialog too, which must not go on to act on another entity.
    setTask(undefined);
    setDone(undefined);
    // The link that led here has gone from the list.
    if (document.activeElement === document.body) heading.current?.focus({ preventScroll: true });
  }, [entity]);

  const lists = exploration.listsOf(entity);
  useLayoutEffect(() => void exploration.reread(entity), [entity]);
  useOnReturn(() => {
    // A dialog compares what it shows with the store before it saves.
    if (task) return;
    void exploration.reread(entity);
    attributes.reload();
  });

  const opened = [...new Set([...earlier.filter((other) => other !== entity), entity])].slice(-MOST_OPENED);
  const linkTo = (next: Entity): string =>
    link('graph', { entity: next, via: opened.filter((other) => other !== next) });
  const finish = (outcome: Done): void => {
    setTask((open) => (open === task ? undefined : open));
    setDone(outcome);
    if (outcome.took) exploration.take(...outcome.took);
    if (outcome.isBulk) setRemovals((count) => count + 1);
  };
  return (
    <div class="graph">
      <div class="card flush">
        <Neighbourhood exploration={exploration} opened={opened} linkTo={linkTo} />
        <div class="row spread legend">
          <small class="muted">Choose a neighbour to explore on from it.</small>
          {opened.length > 1 && <a href={link('graph', { entity })}>Show only this entity</a>}
        </div>
      </div>
      <section class="card stack inspector" aria-label="Edges of the entity">
        <div class="row spread">
          <h2 ref={heading} tabIndex={-1}>
            <EntityLabel entity={entity} href={null} />
          </h2>
          {model && lists.length > 0 && (
            <button type="button" class="small" onClick={() => setTask({ name: 'add' })}>
              <Plus />
              Add an edge
            </button>
          )}
        </div>
        <EntityLinks entity={entity} />
        {done && (
          <Notice tone="success" title={done.title}>
            {done.what}
          </Notice>
        )}
        {mayHaveAttributes && (
          <AttributeList
            stored={attributes}
            declared={declared}
            onEdit={(attribute) => setTask({ name: 'attribute', attribute })}
          />
        )}
        {lists.length === 0 ? (
          <p class="muted">
            The <a href={link('policy')}>policy</a> permits it no edge.
            {!model?.types.has(typeOf(entity)) && ' Check the spelling of its type.'}
          </p>
        ) : (
          <EdgeLists
            lists={lists}
            linkTo={linkTo}
            onEdit={model && ((edge) => setTask({ name: 'edit', edge }))}
            onRemove={(edge) => setTask({ name: 'remove', edge })}
            onRemoveAll={(list) => setTask({ name: 'remove-all', list })}
          >
            It has no edges.
            {attributes.value &&
              !hasAttributes &&
              ' An entity needs no creating: add its first edge, or check the spelling of its type and id.'}
          </EdgeLists>
        )}
        {!isWildcard(entity) && (
          <p class="footnote">
            <a href={link('decide', { subject: entity })}>Ask as subject</a>
            <a href={link('decide', { object: entity })}>Ask as object</a>
            {(hasAttributes || lists.some(({ edges }) => edges.length > 0)) && (
              <button type="button" class="link danger" onClick={() => setTask({ name: 'remove-entity' })}>
                Remove the entity
              </button>
            )}
          </p>
        )}
      </section>
      {task && <TaskDialog {...{ task, entity, attributes }} onDone={finish} onClose={() => setTask(undefined)} />}
    </div>
  );
}

function EntityLinks({ entity }: { entity: Entity }): VNode {
  const { link } = useStore();
  return (
    <p class="entity-links">
      {!isWildcard(entity) && (
        <>
          <a href={link('access', { subject: entity })}>What it can reach</a>
          <a href={link('access', { object: entity })}>Who can reach it</a>
        </>
      )}
      <a href={link('changes', { entity })}>Its changes</a>
    </p>
  );
}
