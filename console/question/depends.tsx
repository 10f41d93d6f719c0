import { ShieldQuestionMark } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { Text } from '../ui/labels.tsx';
import { messageOf } from '../ui/words.ts';
import type { Lacking } from './lacking.ts';
import { DETAIL_LABELS } from './question.ts';

interface Props {
  readonly error: unknown;
  readonly lacking: Lacking;
  /** What there is none of yet, such as "decision". */
  readonly what: string;
  /** Asks the form to make room for the value. */
  onLacking(lacking: Lacking): void;
}

/** In place of an answer that needs one more value from the request. */
export function Depends({ error, lacking, what, onLacking }: Props): VNode {
  useEffect(() => onLacking(lacking), [error]);
  return (
    <div class="banner depends">
      <ShieldQuestionMark />
      <div>
        <h2>
          Depends on <Text>{lacking.name}</Text>
        </h2>
        <p>
          There is no {what} without it. Give it a value under “{DETAIL_LABELS[lacking.detail]}” above.
        </p>
        {lacking.when && <code>{lacking.when}</code>}
        <small class="muted">{messageOf(error)}</small>
      </div>
    </div>
  );
}
