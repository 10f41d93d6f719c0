import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { counted, printable } from '../../../lib/base/text.ts';
import type { ReadOptions } from '../../../lib/edge-files/reading/rows.ts';
import { writeEdgeFile } from '../../../lib/edge-files/transfer/edge-import.ts';
import type { SystemModel } from '../../../lib/model/system-model.ts';
import { noteProblem } from '../../../lib/model/well-formed-change.ts';
import { useStore } from '../../shell/contexts.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { FileButton } from '../../ui/file-button.tsx';
import { tellLate } from '../../ui/late-notices.tsx';
import { useIsShown } from '../../ui/use-action.ts';
import { NoteField } from '../editing/value-field.tsx';
import { checkFile, type Outline, opener } from './check-file.ts';
import { describeStop, HOW_TO_FINISH, type Stage, Status } from './import-status.tsx';
import { ReadingChoices } from './reading-choices.tsx';

/** Checks the whole file, and writes only once the user has seen what it holds. */
export function ImportDialog({ model, onClose }: { model: SystemModel; onClose(): void }): VNode {
  const { store } = useStore();
  const [file, setFile] = useState<File>();
  const [choices, setChoices] = useState<ReadOptions>({});
  const [outline, setOutline] = useState<Outline>();
  const [stage, setStage] = useState<Stage>();
  const [note, setNote] = useState('');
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

  const check = async (chosen: File, options: ReadOptions): Promise<void> => {
    const signal = begin({ name: 'checking', done: 0, of: chosen.size });
    const show = (next: Stage): void => (signal.aborted ? undefined : setStage(next));
    const onProgress = (done: number): void => show({ name: 'checking', done, of: chosen.size });
    await checkFile(chosen, model, { ...options, signal, onProgress }).then(
      (checked) => {
        if (!signal.aborted) setOutline(checked.outline);
        show({ name: 'checked', ...checked });
      },
      (error: unknown) => show({ name: 'failed', error }),
    );
  };
  const choose = (options: ReadOptions, chosen = file): void => {
    setChoices(options);
    if (chosen) void check(chosen, options);
  };
  // A column that was harmless to ignore in one file may matter in the next.
  const chooseFile = (chosen: File): void => {
    setFile(chosen);
    setOutline(undefined);
    choose({ timeZone: choices.timeZone }, chosen);
  };
  const write = async (checked: File, of: number): Promise<void> => {
    const signal = begin({ name: 'writing', done: 0, of });
    let done = 0;
    const onProgress = (written: number): void => {
      done = written;
      setStage({ name: 'writing', done, of });
    };
    await writeEdgeFile(opener(checked), store, {
      ...choices,
      model,
      note: note || undefined,
      signal,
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
  const proceed = (): unknown => (isDone ? onClose() : file && ready > 0 && !noteProblem(note) && write(file, ready));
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
      {!file && (
        <p class="muted">
          A CSV file or an Excel workbook with the columns <code>from</code>, <code>relation</code>, <code>to</code> and
          perhaps <code>expires</code>, <code>condition</code> and <code>parameters</code>. JSON Lines, or a JSON or
          YAML list, will do too. Every row is checked before any is written.
        </p>
      )}
      <div class="row">
        {!isWriting && <FileButton onChoose={chooseFile}>{file ? 'Choose another file' : 'Choose a file'}</FileButton>}
        {file && <bdi>{printable(file.name)}</bdi>}
      </div>
      {!isWriting && <ReadingChoices outline={outline} choices={choices} onChange={choose} />}
      {ready > 0 && <NoteField value={note} onChange={setNote} />}
      {stage && <Status stage={stage} />}
    </Dialog>
  );
}
