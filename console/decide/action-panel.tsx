import type { VNode } from 'preact';
import { printable } from '../../lib/base/text.ts';
import type { AccessRequest } from '../../lib/client/index.ts';
import { questionFor } from '../question/question.ts';
import { useStore } from '../shell/contexts.ts';
import { Text } from '../ui/labels.tsx';
import { Loading } from '../ui/notice.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { allowedActions } from './allowed-actions.ts';
import { Panel, PanelError } from './panel.tsx';

export function ActionPanel({ request, asking }: { request: AccessRequest; asking: object }): VNode {
  const { store, policy, link } = useStore();
  const { value, error, reload } = useLoaded(
    (signal) => allowedActions(store, policy, request, signal),
    [asking, policy],
  );
  const about = request.actionProperties && 'Each with the action properties above';
  return (
    <Panel title="What can they do to it?" about={about}>
      {error !== undefined && <PanelError error={error} retry={reload} />}
      {!value && error === undefined && <Loading what="actions" />}
      {value === 'needs-audit' && <p class="muted">With action properties, this list needs the role audit.</p>}
      {typeof value === 'object' && (
        <>
          {value.everyone && <p class="everyone">Any action that the policy does not name is allowed too.</p>}
          {value.actions.length === 0 ? (
            <p class="muted">No known action.</p>
          ) : (
            <ul class="chips">
              {value.actions.map(({ name, doubt }) => (
                <li key={name}>
                  <a
                    class={`entity hue-none ${doubt ? 'wildcard' : ''}`}
                    href={link('decide', questionFor({ ...request, action: name }))}
                  >
                    <Text>{name}</Text>
                    {doubt && <small class="wary"> {printable(doubt)}</small>}
                  </a>
                </li>
              ))}
            </ul>
          )}
        </>
      )}
    </Panel>
  );
}
