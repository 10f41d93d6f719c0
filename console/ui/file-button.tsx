import { Upload } from 'lucide-preact';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';

export function FileButton({ children, onChoose }: { children: string; onChoose(file: File): void }): VNode {
  const input = useRef<HTMLInputElement>(null);
  const take = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    const file = currentTarget.files?.[0];
    // Otherwise choosing the same file again, once it is mended, would be no change.
    currentTarget.value = '';
    if (file) onChoose(file);
  };
  return (
    <>
      <button type="button" onClick={() => input.current?.click()}>
        <Upload />
        {children}
      </button>
      <input ref={input} type="file" hidden onChange={take} />
    </>
  );
}
