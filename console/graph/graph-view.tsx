import { PenLine, Plus, RefreshCw, Upload } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { Rename } from '../../lib/model/edge.ts';
import { entityPatternProblem } from '../../lib/model/entity.ts';
import { useStore } from '../shell/contexts.ts';
import { go } from '../shell/place.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { submitting } from '../ui/form.tsx';
import { Notice } from '../ui/notice.tsx';
import { EntityField } from '../ui/request-fields.tsx';
import { useIsShown } from '../ui/use-action.ts';
import { sentence } from '../ui/words.ts';
import { EdgeDialog } from './editing/edge-dialog.tsx';
import { RenameDialog } from './editing/rename-dialog.tsx';
import { Explorer } from './explorer.tsx';
import { ImportDialog } from './importing/import-dialog.tsx';
import { TypeList } from './type-list.tsx';

export function GraphView({ parameters }: { parameters: URLSearchParams }): VNode {
  const { policy, inForce, link } = useStore();
  const entity = parameters.get('entity') ?? '';
  const [typed, setTyped] = useState(entity);
  const [tried, setTried] = useState(entity || undefined);
  const [renamed, setRenamed] = useState<Rename>();
  useLayoutEffect(() => {
    // Another relation may have been declared, whose edges would not be listed.
    if (!inForce.loading) inForce.reload();
    setRenamed(undefined);
    setTyped(entity);
    setTried(entity || undefined);
  }, [entity]);
  const [task, setTask] = useState<'add' | 'import' | 'rename'>();
  const close = (): void => setTask(undefined);
  const relations = [...(policy?.model.relations.keys() ?? [])];
  const isAtStart = entityPatternProblem(entity) !== undefined;
  const isShown = useIsShown();
  const [refreshes, setRefreshes] = useState(0);
  const refresh = (): void => {
    // Edges are listed by relation, and one may have been renamed.
    inForce.reload();
    setRefreshes(refreshes + 1);
  };
  const problem = entityPatternProblem(typed);
  const explore = (): void => {
    if (problem) setTried(typed);
    else go(link('graph', { entity: typed }));
    if (!problem && typed === entity) refresh();
  };
  const earlier = parameters.getAll('via').filter((other) => !entityPatternProblem(other));
  return (
    <div class="stack fills">
      <div class="page-head">
        <h1>Graph</h1>
        <p class="muted">Explore outwards from an entity.</p>
        <div class="row end">
          <button type="button" onClick={refresh}>
            <RefreshCw />
            Refresh
          </button>
          <button type="button" disabled={relations.length === 0} onClick={() => setTask('rename')}>
            <PenLine />
            Rename a relation
          </button>
          <button type="button" disabled={!policy} onClick={() => setTask('import')}>
            <Upload />
            Import edges
          </button>
          {isAtStart && (
            <button type="button" disabled={relations.length === 0} onClick={() => setTask('add')}>
              <Plus />
              Add an edge
            </button>
          )}
        </div>
      </div>
      {!inForce.value && (
        <ErrorNotice
          error={inForce.error}
          title="Without the policy, edges cannot be added or edited here"
          retry={inForce.reload}
        />
      )}
      {renamed && (
        <Notice tone="success" title="Renamed">
          <code>{renamed.from}</code> is now <code>{renamed.to}</code>.
        </Notice>
      )}
      <form class="card fields" aria-label="Start" onSubmit={submitting(explore)}>
        <EntityField
          label="Entity"
          value={typed}
          problem={problem && tried === typed ? sentence(problem) : undefined}
          onChange={setTyped}
        />
        <button type="submit" class="primary">
          Explore
        </button>
      </form>
      {isAtStart ? (
        <TypeList key={refreshes} onAdd={() => setTask('add')} onImport={() => setTask('import')} />
      ) : (
        <Explorer key={refreshes} entity={entity} earlier={earlier} />
      )}
      {task === 'add' && policy && (
        <EdgeDialog
          model={policy.model}
          initial={{}}
          onClose={close}
          onWritten={({ from }) => {
            close();
            if (isShown()) go(link('graph', { entity: from }));
          }}
        />
      )}
      {task === 'rename' && inForce.value && (
        <RenameDialog
          inForce={inForce}
          relations={relations}
          onClose={close}
          onRenamed={(rename) => {
            close();
            setRenamed(rename);
          }}
        />
      )}
      {task === 'import' && policy && (
        <ImportDialog
          model={policy.model}
          onClose={() => {
            close();
            refresh();
          }}
        />
      )}
    </div>
  );
}
