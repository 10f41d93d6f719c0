import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';

import type { FieldControl } from './form.tsx';
import { visible } from './words.ts';

export interface Suggestion {
  readonly value: string;
  readonly note?: string;
  /** It is only a beginning, so the list stays open. */
  readonly continues?: boolean;
}

interface Props {
  readonly control: FieldControl;
  readonly value: string;
  readonly placeholder?: string;
  onChange(value: string): void;
  suggest(typed: string, signal: AbortSignal): Promise<readonly Suggestion[]>;
}

const TYPING_PAUSE_MS = 120;
const GAP = 4;

/** A text box that takes any text, and suggests some. It follows the ARIA combobox pattern. */
export function Combobox({ control, value, placeholder, onChange, suggest }: Props): VNode {
  const [isOpen, setOpen] = useState(false);
  const [found, setFound] = useState<readonly Suggestion[]>([]);
  const [active, setActive] = useState(-1);
  useEffect(() => {
    if (!isOpen) return setFound([]);
    const controller = new AbortController();
    const timer = setTimeout(async () => {
      // Without suggestions the box still works, and whatever is wrong shows when the form is sent.
      const suggestions = await suggest(value, controller.signal).catch(() => []);
      if (controller.signal.aborted) return;
      setFound(suggestions.length === 1 && suggestions[0]?.value === value ? [] : suggestions);
      setActive(-1);
    }, TYPING_PAUSE_MS);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [isOpen, value]);
  const shown = isOpen ? found : [];
  const listId = `${control.id}-list`;
  useEffect(() => document.getElementById(`${listId}-${active}`)?.scrollIntoView({ block: 'nearest' }), [active]);

  const list = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => (shown.length > 0 && list.current ? keepBesideBox(list.current) : undefined), [shown.length]);

  const change = (text: string, staysOpen: boolean): void => {
    onChange(text);
    setOpen(staysOpen);
    setActive(-1);
  };
  const choose = ({ value: text, continues = false }: Suggestion): void => change(text, continues);
  const onKeyDown = (event: KeyboardEvent): void => {
    const chosen = shown[active];
    if (event.isComposing) return;
    if (event.key === 'ArrowDown') {
      setOpen(true);
      setActive(active + 1 < shown.length ? active + 1 : 0);
    } else if (event.key === 'ArrowUp') setActive((active > 0 ? active : shown.length) - 1);
    else if (event.key === 'Enter' && chosen) choose(chosen);
    else if (event.key === 'Escape' && shown.length > 0) setOpen(false);
    else {
      if (event.key === 'Enter') setOpen(false);
      return;
    }
    event.preventDefault();
  };
  return (
    <div class="combobox">
      <input
        {...control}
        type="text"
        role="combobox"
        aria-autocomplete="list"
        aria-expanded={shown.length > 0}
        aria-controls={listId}
        aria-activedescendant={shown[active] && `${listId}-${active}`}
        placeholder={placeholder}
        value={value}
        onInput={(event) => change(event.currentTarget.value, true)}
        onClick={() => setOpen(true)}
        onBlur={() => setOpen(false)}
        onKeyDown={onKeyDown}
      />
      <div
        ref={list}
        id={listId}
        role="listbox"
        aria-label="Suggestions"
        tabIndex={-1}
        hidden={shown.length === 0}
        onMouseDown={(event) => event.preventDefault()}
      >
        {shown.map((suggestion, index) => (
          // biome-ignore lint/a11y/useKeyWithClickEvents: the text box keeps the focus, and handles the keys
          <div
            key={suggestion.value}
            id={`${listId}-${index}`}
            role="option"
            tabIndex={-1}
            aria-selected={index === active}
            onClick={() => choose(suggestion)}
          >
            <bdi>{suggestion.value.split(':').map(visible).join(':')}</bdi>
            {suggestion.note && <small>{suggestion.note}</small>}
          </div>
        ))}
      </div>
    </div>
  );
}

/** The list is fixed to the window, since a dialog that scrolls would cut it off. It opens upwards if it must. */
function keepBesideBox(list: HTMLElement): () => void {
  const place = (): void => {
    const { left, top, bottom, width } = (list.parentElement as HTMLElement).getBoundingClientRect();
    Object.assign(list.style, { left: `${left}px`, width: `${width}px` });
    const height = list.offsetHeight + 2 * GAP;
    list.style.top = `${GAP + (bottom + height > innerHeight && top > height ? top - height : bottom)}px`;
  };
  const listening = new AbortController();
  for (const event of ['scroll', 'resize']) addEventListener(event, place, { capture: true, signal: listening.signal });
  place();
  return () => listening.abort();
}
