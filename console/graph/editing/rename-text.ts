import { offsetsWithin } from '../../../lib/base/yaml/yaml-reader.ts';
import { readYamlTree, type Scalar, type YamlNode } from '../../../lib/base/yaml/yaml-tree.ts';
import type { Rename } from '../../../lib/model/edge.ts';
import { tokensOf } from '../../../lib/model/paths/path-parser.ts';
import { GATE_PATH_KEYS } from '../../../lib/model/policy.ts';

type Mapping = Extract<YamlNode, { kind: 'map' }>;

/** Without quotes, YAML takes these for something other than text. */
const NOT_TEXT = /^(null|true|false)$/i;
const FLOW_TOKEN = /"(?:[^"\\]|\\.)*"|'[^']*'|#.*|\S/g;

/** The text of a valid policy with one relation renamed, and every other character left as it is. */
export function rewriteForRename(text: string, { from, to }: Rename): string {
  const { root, locate } = readYamlTree(text);
  const lineStarts = [text.startsWith('\uFEFF') ? 1 : 0];
  for (const { index, 0: lineEnd } of text.matchAll(/\r\n?|\n/g)) lineStarts.push(index + lineEnd.length);
  const indexOf = (offset: number): number => (lineStarts[locate(offset).line - 1] ?? 0) + locate(offset).column - 1;
  // By where each starts, since an alias leads to the same place twice.
  const edits = new Map<number, readonly [end: number, replacement: string]>();
  const insert = (index: number, added: string): unknown => edits.set(index, [index, added]);
  const spell = (name: string, { plain }: Scalar): string => (plain && !NOT_TEXT.test(name) ? name : `"${name}"`);
  const endOf = (scalar: Scalar): number =>
    indexOf(scalar.rawOffset + scalar.raw.length) + scalar.rawOffset - scalar.offset;
  const replace = (scalar: Scalar, whole: string): unknown => edits.set(indexOf(scalar.offset), [endOf(scalar), whole]);
  /** A new line that starts as the node's own does, with its indentation and any dash. */
  const lineLike = ({ offset }: YamlNode): string =>
    (/\r\n?|\n/.exec(text)?.[0] ?? '\n') + text.slice(lineStarts[locate(offset).line - 1], indexOf(offset));

  const rename = (scalar: Scalar, old: string, name: string): void => {
    const tokens = [...tokensOf(scalar.text)];
    const uses = tokens.filter((token, index) => token.text === old && tokens[index - 1]?.text !== '[');
    const starts = uses
      .map(({ offset }) => offset)
      .map(offsetsWithin(scalar))
      .map(indexOf);
    if (uses.length === 0) return;
    if (scalar.plain && scalar.text === old) replace(scalar, spell(name, scalar));
    else if (scalar.raw.includes('\\'))
      replace(
        scalar,
        JSON.stringify(
          spliced(
            scalar.text,
            uses.map(({ offset }) => [offset, [offset + old.length, name]]),
          ),
        ),
      );
    else for (const start of starts) edits.set(start, [start + old.length, name]);
  };

  const addFormerName = (declaration: Mapping): void => {
    const formerly = fieldOf(declaration, 'formerly');
    const names = scalarsOf(formerly);
    const [first] = names;
    const reused = names.find((name) => name.text === to);
    const key = declaration.entries[0]?.[0] as Scalar;
    const entry = `${spell('formerly', key)}: ${spell(from, key)}`;
    if (reused) rename(reused, to, from);
    else if (first && formerly?.kind === 'list') {
      const isFlow = text[indexOf(formerly.offset)] === '[';
      insert(indexOf(first.offset), spell(from, first) + (isFlow ? ', ' : lineLike(first)));
    } else if (first) replace(first, `[${spell(from, first)}, ${spell(first.text, first)}]`);
    else if (text[indexOf(declaration.offset)] !== '{') insert(indexOf(key.offset), entry + lineLike(key));
    else {
      const end = endOfLastEntry(text, indexOf(declaration.offset));
      insert(end, `${text[end - 1] === ',' ? '' : ','} ${entry}`);
    }
  };

  const relations = fieldOf(root, 'relations') as Mapping;
  const [key, declaration] = relations.entries.find(([name]) => name.text === from) as [Scalar, Mapping];
  for (const scalar of [key, ...usesOfRelations(root)]) rename(scalar, from, to);
  addFormerName(declaration);
  return spliced(text, [...edits]);
}

/** Every path, and every entry of `contextEdges`. */
function usesOfRelations(root: YamlNode | undefined): Scalar[] {
  const rules = childrenOf(fieldOf(fieldOf(root, 'principals'), 'rules'));
  return [
    fieldOf(root, 'contextEdges'),
    ...childrenOf(fieldOf(root, 'paths')),
    ...childrenOf(fieldOf(root, 'gates')).flatMap((gate) => GATE_PATH_KEYS.map((key) => fieldOf(gate, key))),
    ...rules.flatMap((rule) => [fieldOf(rule, 'path'), fieldOf(rule, 'unless')]),
  ].flatMap(scalarsOf);
}

/** In a map with braces that holds no other map. */
function endOfLastEntry(text: string, start: number): number {
  let end = start;
  for (const { index, 0: token } of text.slice(start).matchAll(FLOW_TOKEN)) {
    if (token === '}') break;
    if (!token.startsWith('#')) end = start + index + token.length;
  }
  return end;
}

function spliced(text: string, edits: readonly (readonly [number, readonly [number, string]])[]): string {
  return edits
    .toSorted(([one], [other]) => other - one)
    .reduce((result, [start, [end, replacement]]) => result.slice(0, start) + replacement + result.slice(end), text);
}

function fieldOf(node: YamlNode | undefined, name: string): YamlNode | undefined {
  return node?.kind === 'map' ? node.entries.find(([key]) => key.text === name)?.[1] : undefined;
}

function childrenOf(node: YamlNode | undefined): readonly YamlNode[] {
  if (node?.kind === 'map') return node.entries.map(([, value]) => value);
  return node?.kind === 'list' ? node.items : [];
}

function scalarsOf(node: YamlNode | undefined): Scalar[] {
  return [node, ...childrenOf(node)].filter((one) => one?.kind === 'text');
}
