import { readYamlTree, type YamlNode } from '../../lib/base/yaml/yaml-tree.ts';

/** What can be seen of a scenario without a policy. */
export interface Outline {
  readonly policyFile: string | undefined;
  /** The edge and attribute files that it names. */
  readonly dataFiles: readonly string[];
  /** It is sound YAML, but has no step yet. */
  readonly isEmpty: boolean;
  /** A text that is too broken to tell counts as a scenario, so that it can be opened and mended. */
  readonly kind: 'scenario' | 'policy' | 'data';
}

const SCENARIO_KEYS = ['policy', 'steps', 'checks'];

export function outlineOf(text: string): Outline {
  const { root } = readYamlTree(text);
  const fields = new Map(root?.kind === 'map' ? root.entries.map(([key, value]) => [key.text, value]) : []);
  const nameIn = (key: string): string | undefined => {
    const node = fields.get(key);
    return node?.kind === 'text' ? node.text : undefined;
  };
  const isScenario = !root || root.kind === 'nothing' || SCENARIO_KEYS.some((key) => fields.has(key));
  return {
    policyFile: nameIn('policy'),
    dataFiles: [...new Set(['edges', 'attributes'].flatMap((key) => nameIn(key) ?? []))],
    isEmpty:
      [...fields.keys()].every((key) => [...SCENARIO_KEYS, 'edges', 'attributes'].includes(key)) &&
      fields.has('policy') &&
      [fields.get('checks'), fields.get('steps')].every(holdsNothing),
    kind: isScenario ? 'scenario' : fields.has('principals') ? 'policy' : 'data',
  };
}

function holdsNothing(node: YamlNode | undefined): boolean {
  return !node || node.kind === 'nothing' || (node.kind === 'list' && node.items.length === 0);
}

/** The last part of a path, as either Windows or Unix writes it. */
export function baseName(path: string): string {
  return path.replace(/^.*[\\/]/s, '');
}

export const NEW_SCENARIO = {
  name: 'scenario.yaml',
  text: 'policy: policy.yaml # read by "pathgate test"; the console uses your draft\nsteps:\n',
};
