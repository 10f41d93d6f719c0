import { readYamlTree, type YamlNode } from '../../lib/base/yaml/yaml-tree.ts';

/** A part of a policy, as an address names it. `rule` is an authorization rule. */
export type PolicyPart =
  `${'rule' | 'matching'}-${number}` | `gate-${string}` | 'types' | 'defaults' | 'authorizations';

/** Where a part begins. `part` comes from an address, and so may name nothing. */
export function placeOf(text: string, part: string): { line: number; column: number } | undefined {
  const { root, locate } = readYamlTree(text);
  const [, kind, name = ''] = /^(rule|matching|gate)-(.+)$/.exec(part) ?? [];
  const found =
    kind === undefined
      ? entryIn(root, part)?.[0]
      : kind === 'gate'
        ? gateIn(root, name)
        : ruleIn(root, kind, Number(name));
  return found && locate(found.offset);
}

function gateIn(root: YamlNode | undefined, name: string): YamlNode | undefined {
  return entryIn(entryIn(root, 'gates')?.[1], name)?.[0];
}

function ruleIn(root: YamlNode | undefined, kind: string, number: number): YamlNode | undefined {
  const rules = entryIn(entryIn(root, kind === 'rule' ? 'authorizations' : 'principals')?.[1], 'rules')?.[1];
  return rules?.kind === 'list' ? rules.items[number - 1] : undefined;
}

function entryIn(node: YamlNode | undefined, key: string): readonly [key: YamlNode, value: YamlNode] | undefined {
  return node?.kind === 'map' ? node.entries.find(([{ text }]) => text === key) : undefined;
}
