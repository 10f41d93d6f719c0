import { yamlLanguage } from '@codemirror/lang-yaml';
import type { SyntaxNode } from '@lezer/common';
import { flow } from '../../../lib/base/yaml/yaml-text.ts';

// The text is only ever added to, so its comments and layout stay. The caller reads the result again before saving it.

const WIDTH = 80;

/** A scenario's text with more steps after all of its own. */
export function appendSteps(text: string, steps: readonly object[]): string {
  const insert = (at: number, more: string): string => text.slice(0, at) + more + text.slice(at);
  const afterLineOf = ({ to }: SyntaxNode, lines: readonly string[]): string => {
    const end = text.indexOf('\n', text.slice(0, to).trimEnd().length);
    return end < 0 ? `${text}\n${lines.join('\n')}\n` : insert(end, `\n${lines.join('\n')}`);
  };
  const columnOf = ({ from }: SyntaxNode): number => from - text.lastIndexOf('\n', from - 1) - 1;
  const intoBrackets = (brackets: SyntaxNode, items: readonly string[]): string => {
    const last = membersOf(brackets).at(-1);
    if (!last) return insert(brackets.from + 1, items.join(', '));
    const isOnItsOwnLine = text.slice(last.from - columnOf(last), last.from).trim() === '';
    const gap = isOnItsOwnLine ? `\n${' '.repeat(columnOf(last))}` : ' ';
    return insert(last.to, items.map((item) => `,${gap}${item}`).join(''));
  };

  const documents = yamlLanguage.parser.parse(text).topNode.getChildren('Document');
  const root = documents.map(collectionIn).find(Boolean);
  if (!root) return text;
  const pair = root.getChildren('Pair').find((one) => /^(["']?)steps\1\s*:/.test(text.slice(one.from, one.to)));
  const list = pair && collectionIn(pair);
  if (root.name === 'FlowMapping') {
    const items = steps.map((step) => JSON.stringify(step));
    return list ? intoBrackets(list, items) : intoBrackets(root, [`"steps": [${items.join(', ')}]`]);
  }
  if (list?.name === 'FlowSequence') return intoBrackets(list, steps.map(flow));
  if (list) return afterLineOf(list, indent(stepLines(steps), columnOf(list)));
  const lines = indent(stepLines(steps), 2);
  return afterLineOf(pair ?? root, indent(pair ? lines : ['steps:', ...lines], columnOf(root)));
}

/** As the items of a list, at the margin. */
export function stepLines(steps: readonly object[]): string[] {
  return steps.flatMap((step) => {
    if (!('write' in step) || flow(step).length <= WIDTH) return `- ${flow(step)}`;
    const parts = Object.entries(step.write as Record<string, readonly object[] | undefined>);
    const lines = parts.flatMap(([key, items]) =>
      items ? [`${key}:`, ...items.map((one) => `  - ${flow(one)}`)] : [],
    );
    return ['- write:', ...indent(lines, 4)];
  });
}

function indent(lines: readonly string[], columns: number): string[] {
  return lines.map((line) => ' '.repeat(columns) + line);
}

function membersOf(brackets: SyntaxNode): SyntaxNode[] {
  return brackets.getChildren(brackets.name === 'FlowMapping' ? 'Pair' : 'Item');
}

/** The list or mapping that is a node's value, past any anchor or tag. */
function collectionIn(node: SyntaxNode): SyntaxNode | undefined {
  for (let child = node.firstChild; child; child = child.nextSibling) {
    if (/^(Block|Flow)(Mapping|Sequence)$/.test(child.name)) return child;
    if (child.name === 'Anchored' || child.name === 'Tagged') return collectionIn(child);
  }
  return undefined;
}
