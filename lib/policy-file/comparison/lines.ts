import { entryOf } from '../../base/collections.ts';
import { readYamlTree, type YamlNode } from '../../base/yaml/yaml-tree.ts';

/** The line of what some keys and indexes lead to, or of the nearest thing around it that the file has. */
export type LineOf = (...steps: readonly (string | number)[]) => number;

export function linesIn(text: string): LineOf {
  const { root, locate } = readYamlTree(text);
  const children = new Map<YamlNode, Map<string | number, { offset: number; node: YamlNode }>>();
  const childrenOf = (parent: YamlNode): [string | number, { offset: number; node: YamlNode }][] => {
    if (parent.kind === 'list') return parent.items.map((node, index) => [index, { offset: node.offset, node }]);
    return parent.kind === 'map' ? parent.entries.map(([{ text, offset }, node]) => [text, { offset, node }]) : [];
  };
  return (...steps) => {
    let at = root && { offset: root.offset, node: root };
    for (const step of steps) {
      const parent = at?.node;
      const child = parent && entryOf(children, parent, () => new Map(childrenOf(parent))).get(step);
      if (!child) break;
      at = child;
    }
    return locate(at?.offset ?? 0).line;
  };
}
