import { Upload } from 'lucide-preact';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';

/** It takes several files at once, so that a scenario can come with those that it names. */
export function OpenButton({ onChoose }: { onChoose(files: File[]): void }): VNode {
  const input = useRef<HTMLInputElement>(null);
  const take = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    onChoose([...(currentTarget.files ?? [])]);
    currentTarget.value = '';
  };
  return (
    <>
      <button type="button" onClick={() => input.current?.click()}>
        <Upload />
        Open files
      </button>
      <input ref={input} type="file" multiple hidden onChange={take} />
    </>
  );
}
