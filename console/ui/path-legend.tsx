import type { VNode } from 'preact';

const OPERATORS = [
  ['member ; viewer', 'One edge, and then the other'],
  ['owner | editor', 'Either edge'],
  ['~parent', 'An edge followed backwards'],
  ['member*', 'Any number of such edges, or none'],
  ['member+', 'One or more'],
  ['member?', 'One, or none'],
  ['[unblocked]', 'A gate or a type, which must hold here'],
  ['self', 'No step: the subject is the object'],
  ['any', 'Every request'],
] as const;

export function PathLegend({ isOpen = false }: { isOpen?: boolean }): VNode {
  return (
    <details class="path-legend" open={isOpen}>
      <summary>How to read a path</summary>
      <dl class="facts">
        {OPERATORS.map(([operator, meaning]) => (
          <div key={operator}>
            <dt>
              <code>{operator}</code>
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
    </details>
  );
}
