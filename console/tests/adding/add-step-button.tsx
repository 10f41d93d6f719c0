import { FlaskConical } from 'lucide-preact';
import { createPortal, type VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { AccessRequest } from '../../../lib/model/access-request.ts';
import { AddStepDialog } from './add-step-dialog.tsx';

interface Decided {
  readonly request: AccessRequest;
  readonly allowed: boolean;
}

export function AddStepButton(decided: Decided): VNode {
  // Fixed at the click, since the view behind may load another answer.
  const [adding, setAdding] = useState<Decided>();
  return (
    <>
      <button type="button" class="small" onClick={() => setAdding(decided)}>
        <FlaskConical />
        Add as a test
      </button>
      {/* Outside of whatever list or dialog holds the button, so that their styles do not reach it. */}
      {adding && createPortal(<AddStepDialog {...adding} onClose={() => setAdding(undefined)} />, document.body)}
    </>
  );
}
