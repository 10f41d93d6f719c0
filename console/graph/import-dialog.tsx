import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { checkEdgeFile, type OpenFile, writeEdgeFile } from '../../lib/formats/edge-import.ts';
import type { SystemModel } from '../../lib/model/system-model.ts';
import { counted, printable } from '../../lib/model/text.ts';
import { useStore } from '../shell/contexts.ts';
import { Dialog } from '../ui/dialog.tsx';
import { FileButton } from '../ui/file-button.tsx';
import { Choice } from '../ui/form.tsx';
import { tellLate } from '../ui/late-notices.tsx';
import { useIsShown } from '../ui/use-action.ts';
import { describeStop, HOW_TO_FINISH, type Stage, Status } from './import-status.tsx';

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
  const isShown = useIsShown();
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
      (error: unknown) => {
        if (isShown()) setStage(signal.aborted ? { name: 'stopped', done, of } : { name: 'failed', error, done });
        else tellLate(describeStop({ done, of }), HOW_TO_FINISH);
      },
    );
  };

  const ready = stage?.name === 'checked' && stage.check.problemCount === 0 ? stage.check.edges : 0;
  const isDone = stage?.name === 'written';
  // One button goes from Import to Done, so that it keeps the focus, and a double click meets nothing else.
  const proceed = (): unknown => (isDone ? onClose() : file && ready > 0 && write(file, ready));
  const actions = (
    <>
      <button type="button" disabled={isDone} onClick={isWriting ? () => work.current?.abort() : onClose}>
        {isWriting ? 'Stop' : 'Close'}
      </button>
      <button
        type="button"
        class="primary"
        disabled={!ready && !isWriting && !isDone}
        aria-busy={isWriting}
        onClick={proceed}
      >
        {isDone ? 'Done' : isWriting || ready ? `Import ${counted(isWriting ? stage.of : ready, 'edge')}` : 'Import'}
      </button>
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
