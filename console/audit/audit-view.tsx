import { ScrollText, SearchX } from 'lucide-preact';
import type { VNode } from 'preact';
import { hasCode } from '../../lib/client/errors.ts';
import type { AuditFilter, AuditRecord } from '../../lib/client/index.ts';
import { listPrincipals } from '../../lib/model/decider-text.ts';
import { useStore } from '../shell/contexts.ts';
import { go, pick } from '../shell/place.ts';
import { useFiltering } from '../ui/filtering.tsx';
import { EntityLabel, Text, Time, Verdict } from '../ui/labels.tsx';
import { Empty } from '../ui/notice.tsx';
import { PageEnd, usePager } from '../ui/paging.tsx';
import { CloudWatchButton } from './cloudwatch-button.tsx';
import { FILTERS, FilterForm, type Filters } from './filter-form.tsx';
import { RecordDialog } from './record-dialog.tsx';

const PAGE_SIZE = 50;

export function AuditView({ parameters }: { parameters: URLSearchParams }): VNode {
  const { store, link } = useStore();
  const filters = pick(parameters, FILTERS);
  const opened = pick(parameters, ['record', 'index']);
  const { address, reading, controls, apply } = useFiltering('audit', filters);
  // The service refuses what is not a filter, with a message that names it.
  const filter = Object.fromEntries(Object.entries(filters).filter(([, value]) => value)) as AuditFilter;
  const isFiltered = Object.keys(filter).length > 0;
  const pager = usePager((signal) => store.audit(filter, { pageSize: PAGE_SIZE, signal }), [reading]);
  return (
    <div class="stack">
      <div class="page-head">
        <h1>Audit</h1>
        <p class="muted">Every decision, newest first.</p>
        <div class="row end">
          {controls}
          <CloudWatchButton filter={filter} />
        </div>
      </div>
      <FilterForm applied={filters} onApply={apply} />
      <section class="card flush records" aria-label="Decisions">
        {pager.items.length > 0 && <RecordTable records={pager.items} filters={filters} />}
        {hasCode(pager.error, 'unsupported') ? (
          <Empty icon={ScrollText} title="This deployment keeps decisions only in CloudWatch">
            <p>Set the filters here, and then open them there.</p>
          </Empty>
        ) : (
          <PageEnd pager={pager} what="decisions">
            {isFiltered ? (
              <Empty icon={SearchX} title="No decision matches">
                <p>Entities must match exactly, as type:id. Widen the times, or clear the filters.</p>
              </Empty>
            ) : (
              <Empty icon={ScrollText} title="No decision is on record">
                <p>Each one appears here as soon as it is answered.</p>
                <a class="button primary" href={link('decide')}>
                  Ask for one
                </a>
              </Empty>
            )}
          </PageEnd>
        )}
      </section>
      {opened.record && <RecordDialog id={opened.record} index={opened.index} onClose={() => go(address)} />}
    </div>
  );
}

function RecordTable({ records, filters }: { records: readonly AuditRecord[]; filters: Filters }): VNode {
  const { link } = useStore();
  return (
    <table>
      <thead>
        <tr>
          {['Time', 'Decision', 'Subject', 'Action', 'Object', 'Principals', 'Caller'].map((name) => (
            <th key={name} scope="col">
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {records.map(
          ({ id, index, at, decision, subject, action, object, principals, principalsIncomplete, caller }) => (
            <tr key={`${id} ${index}`}>
              <td>
                <a href={link('audit', { ...filters, record: id, index })}>
                  <span class="unseen">Open the record of </span>
                  <Time at={at} />
                </a>
              </td>
              <td>
                <Verdict allowed={decision} />
              </td>
              <td>
                <EntityLabel entity={subject} href={null} />
              </td>
              <td>
                <Text>{action}</Text>
              </td>
              <td>
                <EntityLabel entity={object} href={null} />
              </td>
              <td class="muted minor">
                <Text>{listPrincipals(principals, principalsIncomplete)}</Text>
              </td>
              <td class="muted minor">
                <Text>{caller}</Text>
              </td>
            </tr>
          ),
        )}
      </tbody>
    </table>
  );
}
