import { Upload } from 'lucide-preact';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';

interface Props {
  readonly children: string;
  readonly multiple?: boolean;
  onChoose(first: File, ...more: File[]): void;
}

export function FileButton({ children, multiple, onChoose }: Props): VNode {
  const input = useRef<HTMLInputElement>(null);
  const take = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    const [first, ...more] = currentTarget.files ?? [];
    // Otherwise choosing the same file again, once it is mended, would be no change.
    currentTarget.value = '';
    if (first) onChoose(first, ...more);
  };
  return (
    <>
      <button type="button" onClick={() => input.current?.click()}>
        <Upload />
        {children}
      </button>
      <input ref={input} type="file" multiple={multiple} hidden onChange={take} />
    </>
  );
}
