import { Plus, Upload, Waypoints } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { compareBytes, formatCount } from '../../lib/base/text.ts';
import { useStore } from '../shell/contexts.ts';
import { EntityLabel } from '../ui/labels.tsx';
import { Empty, Loading } from '../ui/notice.tsx';
import { PageEnd, usePager } from '../ui/paging.tsx';

const PAGE_SIZE = 12;
const TYPES_AT_ONCE = 9;

/** Some entities of each type, as places to start from, or the ways to give a store its first edges. */
export function TypeList({ onAdd, onImport }: { onAdd(): void; onImport(): void }): VNode {
  const { store, policy, link } = useStore();
  const [count, setCount] = useState(TYPES_AT_ONCE);
  const first = usePager((signal) => store.edges({}, { pageSize: 1, signal }), []);
  if (first.loading && first.pages.length === 0) return <Loading what="the graph" />;
  const isEmpty = first.isWhole && first.items.length === 0;
  const model = policy?.model;
  const types = [...(model?.types ?? [])].filter((type) => !isEmpty || model?.attributesOf(type).size);
  return (
    <>
      {isEmpty && (
        <div class="card">
          <Empty icon={Waypoints} title="This store has no edges yet">
            <p>An edge relates two entities, such as a user and a group. Decisions follow edges.</p>
            {model?.relations.size === 0 && <a href={link('policy')}>Declare a relation in the policy first</a>}
            {model && model.relations.size > 0 && (
              <div class="row first-steps">
                <button type="button" class="primary" onClick={onAdd}>
                  <Plus />
                  Add the first edge
                </button>
                <button type="button" onClick={onImport}>
                  <Upload />
                  Import a file
                </button>
              </div>
            )}
          </Empty>
        </div>
      )}
      <div class="types">
        {types.slice(0, count).map((type) => (
          <Entities key={type} type={type} />
        ))}
      </div>
      {count < types.length && (
        <div class="row">
          <button type="button" onClick={() => setCount(count + TYPES_AT_ONCE)}>
            Show more types
          </button>
        </div>
      )}
    </>
  );
}

function Entities({ type }: { type: string }): VNode {
  const { store } = useStore();
  const pager = usePager((signal) => store.entities({ type }, { pageSize: PAGE_SIZE, signal }), [type]);
  // The service lists them in no overall order, so a part of them is not the start of a sorted list.
  const entities = pager.isWhole ? pager.items.toSorted(compareBytes) : pager.items;
  const size = formatCount(entities.length);
  return (
    <section class="card stack" aria-label={`Entities of the type ${type}`}>
      <div class="row spread">
        <h2>{type}</h2>
        {entities.length > 0 && <small class="muted">{pager.isWhole ? `${size} in all` : `A sample of ${size}`}</small>}
      </div>
      {entities.length > 0 && (
        <ul class="chips">
          {entities.map((entity) => (
            <li key={entity}>
              <EntityLabel entity={entity} />
            </li>
          ))}
        </ul>
      )}
      <PageEnd pager={pager} what="entities">
        <p class="muted">
          None has an edge or an attribute. Explore any id of this type to give it an edge, or import a file.
        </p>
      </PageEnd>
    </section>
  );
}
