import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { checkEdgeFile, type FileCheck, type OpenFile, writeEdgeFile } from '../../lib/formats/edge-import.ts';
import type { SystemModel } from '../../lib/model/system-model.ts';
import { formatCount, printable } from '../../lib/model/text.ts';
import { useStore } from '../shell/contexts.ts';
import { Dialog } from '../ui/dialog.tsx';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { FileButton } from '../ui/file-button.tsx';
import { Choice } from '../ui/form.tsx';
import { Notice } from '../ui/notice.tsx';
import { counted, sentence } from '../ui/words.ts';

type Stage =
  | { readonly name: 'checking'; readonly done: number; readonly of: number }
  | { readonly name: 'checked'; readonly check: FileCheck }
  | { readonly name: 'writing' | 'waiting' | 'stopped' | 'written'; readonly done: number; readonly of: number }
  | { readonly name: 'failed'; readonly error: unknown; readonly done?: number };

const SLICE_BYTES = 256 * 1024;
const ZONES = [
  ['', 'Not known: a day starts in UTC, and a time is refused'] as const,
  ...new Set([Intl.DateTimeFormat().resolvedOptions().timeZone, 'UTC', ...Intl.supportedValuesOf('timeZone')]),
];

/** Checks the whole file, and writes only once the user has seen what it holds. */
export function ImportDialog({ model, onClose }: { model: SystemModel; onClose(): void }): VNode {
  const { store } = useStore();
  const [file, setFile] = useState<File>();
  const [timeZone, setTimeZone] = useState('');
  const [stage, setStage] = useState<Stage>();
  const work = useRef<AbortController>(undefined);
  const isWriting = stage?.name === 'writing' || stage?.name === 'waiting';
  useEffect(() => () => work.current?.abort(), []);
  useEffect(() => {
    if (!isWriting) return;
    const warn = (event: Event): void => event.preventDefault();
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [isWriting]);
  const begin = (first: Stage): AbortSignal => {
    work.current?.abort();
    work.current = new AbortController();
    setStage(first);
    return work.current.signal;
  };

  const check = async (chosen: File, zone = timeZone): Promise<void> => {
    setFile(chosen);
    const signal = begin({ name: 'checking', done: 0, of: chosen.size });
    const show = (next: Stage): void => (signal.aborted ? undefined : setStage(next));
    const onProgress = (done: number): void => show({ name: 'checking', done, of: chosen.size });
    await checkEdgeFile(opener(chosen), model, { signal, onProgress, timeZone: zone || undefined }).then(
      (check) => show({ name: 'checked', check }),
      (error: unknown) => show({ name: 'failed', error }),
    );
  };
  const write = async (checked: File, of: number): Promise<void> => {
    const signal = begin({ name: 'writing', done: 0, of });
    let done = 0;
    const onProgress = (written: number): void => {
      done = written;
      setStage({ name: 'writing', done, of });
    };
    await writeEdgeFile(opener(checked), store, {
      signal,
      timeZone: timeZone || undefined,
      onProgress,
      onWait: () => setStage({ name: 'waiting', done, of }),
    }).then(
      () => setStage({ name: 'written', done, of }),
      (error: unknown) => setStage(signal.aborted ? { name: 'stopped', done, of } : { name: 'failed', error, done }),
    );
  };

  const ready = stage?.name === 'checked' && stage.check.problemCount === 0 ? stage.check.edges : 0;
  const actions = (
    <>
      <button type="button" onClick={isWriting ? () => work.current?.abort() : onClose}>
        {isWriting ? 'Stop' : stage?.name === 'written' ? 'Done' : 'Cancel'}
      </button>
      {file && ready > 0 && (
        <button type="button" class="primary" onClick={() => write(file, ready)}>
          Import {counted(ready, 'edge')}
        </button>
      )}
    </>
  );
  return (
    <Dialog title="Import edges" actions={actions} isHeld={isWriting} onClose={onClose}>
      <p class="muted">
        A CSV file with the columns <code>from</code>, <code>relation</code>, <code>to</code> and perhaps{' '}
        <code>expires</code>. JSON Lines, or a JSON or YAML list, will do too. Every row is checked before any is
        written.
      </p>
      <div class="row">
        {!isWriting && <FileButton onChoose={check}>{file ? 'Choose another file' : 'Choose a file'}</FileButton>}
        {file && <bdi>{printable(file.name)}</bdi>}
      </div>
      {!isWriting && (
        <Choice
          label="Time zone of dates that name none"
          value={timeZone}
          options={ZONES}
          onChange={(zone) => {
            setTimeZone(zone);
            if (file) void check(file, zone);
          }}
        />
      )}
      {stage && <Status stage={stage} />}
    </Dialog>
  );
}

/** In slices that the browser reads in the background, which lets it draw the progress in between. */
function opener(file: File): OpenFile {
  return async function* () {
    for (let start = 0; start < file.size; start += SLICE_BYTES) {
      yield new Uint8Array(await file.slice(start, start + SLICE_BYTES).arrayBuffer());
    }
  };
}

function Status({ stage }: { stage: Stage }): VNode {
  const again = 'Import the same file again to finish: adding an edge twice does no harm.';
  switch (stage.name) {
    case 'checking':
      return <Progress label="Checking every row…" {...stage} />;
    case 'writing':
    case 'waiting': {
      const waiting = stage.name === 'waiting' ? ' Waiting for the service to catch up…' : '';
      return (
        <Progress label={`Written ${formatCount(stage.done)} of ${counted(stage.of, 'edge')}.${waiting}`} {...stage} />
      );
    }
    case 'checked':
      return <Checked check={stage.check} />;
    case 'written':
      return <Notice tone="success" title={`Imported ${counted(stage.done, 'edge')}`} />;
    case 'stopped':
      return (
        <Notice
          tone="warning"
          title={`Stopped after at least ${formatCount(stage.done)} of ${counted(stage.of, 'edge')}`}
        >
          {again}
        </Notice>
      );
    case 'failed':
      return stage.done === undefined ? (
        <ErrorNotice error={stage.error} title="Could not read the file" />
      ) : (
        <ErrorNotice error={stage.error} title={`The import failed after ${counted(stage.done, 'edge')}`}>
          <p>{again}</p>
        </ErrorNotice>
      );
  }
}

function Progress({ label, done, of }: { label: string; done: number; of: number }): VNode {
  return (
    <label class="progress">
      {label}
      <progress value={done} max={of} />
    </label>
  );
}

function Checked({ check: { edges, expired, problemCount, problems } }: { check: FileCheck }): VNode {
  if (problemCount === 0) {
    if (edges === 0) return <Notice tone="info" title="The file holds no edges" />;
    return (
      <Notice tone="success" title={`${counted(edges, 'edge')}, all permitted by the policy`}>
        {expired > 0 && `Already expired, and so of no effect: ${formatCount(expired)}.`}
      </Notice>
    );
  }
  return (
    <>
      <Notice tone="error" title={`${counted(problemCount, 'problem')}, so nothing was written`}>
        Mend the file, and choose it again.
        {problemCount > problems.length && ` The first ${formatCount(problems.length)} are listed.`}
      </Notice>
      <table aria-label="Problems by line">
        <thead>
          <tr>
            <th scope="col">Line</th>
            <th scope="col">Problem</th>
          </tr>
        </thead>
        <tbody>
          {problems.map(({ line, message }, index) => (
            <tr key={index}>
              <td>{line}</td>
              <td>{sentence(printable(message))}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}
