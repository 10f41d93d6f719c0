import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { printable } from '../../../lib/base/text.ts';
import { PathgateError } from '../../../lib/client/index.ts';
import type { AccessRequest } from '../../../lib/model/access-request.ts';
import { describeUnknownName } from '../../../lib/model/decider-text.ts';
import { useStore } from '../../shell/contexts.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { ErrorNotice } from '../../ui/error-notice.tsx';
import { Choice } from '../../ui/form.tsx';
import { EntityLabel, Text, Verdict } from '../../ui/labels.tsx';
import { Loading, Notice } from '../../ui/notice.tsx';
import { useLoaded } from '../../ui/use-loaded.ts';
import { messageOf, sentence } from '../../ui/words.ts';
import type { SavedScenario } from '../bench.ts';
import { NEW_SCENARIO } from '../outline.ts';
import { useBench } from '../use-bench.ts';
import { useTestedPolicy } from '../use-tested-policy.ts';

interface Props {
  readonly request: AccessRequest;
  readonly allowed: boolean;
  onClose(): void;
}

const DISSENTS = {
  draft: 'Your draft does not give this answer, so the step fails until it does.',
  'in force': 'Only your draft gives this answer. The step fails under the policy in force.',
};

export function AddStepDialog({ request, allowed, onClose }: Props): VNode {
  const { store, link } = useStore();
  const bench = useBench();
  const tested = useTestedPolicy();
  const [chosen, setChosen] = useState(bench.current?.id ?? '');
  const [saved, setSaved] = useState<SavedScenario>();
  const scenario = bench.scenarios.find(({ id }) => id === chosen);
  const step = useLoaded(async () => {
    const { decisionStep } = await import('./add-step.ts');
    return decisionStep(store, request, allowed, tested?.source === 'draft' ? tested.text : undefined);
  }, []);
  const extended = useLoaded(async () => {
    if (!step.value || saved) return undefined;
    const { withStep } = await import('./add-step.ts');
    return withStep({ ...(scenario ?? NEW_SCENARIO), files: scenario ? bench.filesOf(scenario) : [] }, step.value);
  }, [step.value, scenario?.id, scenario?.text]);
  const error = step.error ?? extended.error;
  const add = (): void => {
    if (!extended.value || saved) return;
    const { text } = extended.value;
    const made = scenario ? bench.edit(scenario, text) : bench.add(NEW_SCENARIO.name, text);
    bench.choose(made);
    setSaved(made);
  };

  // One button throughout, so that the keyboard's focus stays on it. A double click must not close the dialog.
  const actions = (
    <>
      {saved ? (
        <a class="button" href={link('tests')}>
          Open the tests
        </a>
      ) : (
        <button type="button" onClick={onClose}>
          Cancel
        </button>
      )}
      <button
        type="button"
        class="primary"
        disabled={!saved && !extended.value}
        onClick={({ detail }) => (saved ? detail < 2 && onClose() : add())}
      >
        {saved ? 'Done' : 'Add the step'}
      </button>
    </>
  );
  return (
    <Dialog title="Add as a test" wide actions={actions} onClose={onClose}>
      <p class="phrase">
        <Verdict allowed={allowed} /> <EntityLabel entity={request.subject} href={null} />{' '}
        <code>
          <Text>{request.action}</Text>
        </code>{' '}
        <EntityLabel entity={request.object} href={null} />
      </p>
      {saved ? (
        <Notice tone={bench.isKept(saved) ? 'success' : 'warning'} title={`Added to ${printable(saved.name)}`}>
          {bench.isKept(saved)
            ? 'It is kept in this browser. Download it from Tests to run it with your code.'
            : 'This browser cannot keep it. Download it from Tests before you leave the page.'}
        </Notice>
      ) : (
        <>
          <Choice
            label="Scenario"
            value={scenario?.id ?? ''}
            options={[...bench.scenarios.map(({ id, name }) => [id, printable(name)] as const), ['', 'A new scenario']]}
            onChange={setChosen}
          />
          {error instanceof PathgateError ? (
            <ErrorNotice error={error} title="Could not read what the decision rests on" retry={step.reload} />
          ) : error !== undefined ? (
            <Notice tone="warning" title="This cannot be added">
              {messageOf(error)}
            </Notice>
          ) : extended.value ? (
            <>
              <p class="muted">
                These lines go at the end, where they change no other step. A scenario has its own edges, so it is first
                given any that the decision rests on, without their expiries.
              </p>
              <pre>{extended.value.lines.join('\n')}</pre>
              {step.value?.dissent && <Notice tone="warning">{DISSENTS[step.value.dissent]}</Notice>}
              {step.value?.unknownNames.map((name) => (
                <Notice key={name.part} tone="info">
                  {sentence(printable(describeUnknownName(name)))}
                </Notice>
              ))}
            </>
          ) : (
            <Loading what="what the decision rests on" />
          )}
        </>
      )}
    </Dialog>
  );
}
