import { canonicalJson } from '../../../lib/base/canonical-json.ts';
import { quote } from '../../../lib/base/text.ts';
import type { Rename } from '../../../lib/model/edge.ts';
import { nameProblem } from '../../../lib/model/entity.ts';
import { contentOf } from '../../../lib/model/needed-features.ts';
import { isCatchAll, parsePath } from '../../../lib/model/paths/path-parser.ts';
import { GATE_PATH_KEYS, type PolicyContent } from '../../../lib/model/policy.ts';
import { checkPolicy } from '../../../lib/policy-file/check-policy.ts';
import { rewriteForRename } from './rename-text.ts';

/** A policy's text with a relation renamed, once it is seen to mean the same, or why there is none. */
export function renameRelation(text: string, rename: Rename): { text: string } | { problem: string } {
  const before = contentIn(text);
  if (!before) return { problem: 'the policy in force cannot be read' };
  const problem = problemWithName(before, rename);
  if (problem) return { problem };
  const rewritten = rewriteForRename(text, rename);
  const after = contentIn(rewritten);
  const expected = {
    ...before,
    relations: before.relations.map(({ formerly = [], ...relation }) => ({
      ...relation,
      formerly:
        relation.name === rename.from ? [...formerly.filter((name) => name !== rename.to), rename.from] : formerly,
    })),
  };
  if (after && meaningOf(after) === meaningOf(expected, rename)) return { text: rewritten };
  return {
    problem: `the text cannot be rewritten safely, as when a YAML alias shares a part of it. Rename the relation in the Policy view, and give it "formerly: ${rename.from}"`,
  };
}

function problemWithName({ relations, paths }: PolicyContent, { from, to }: Rename): string | undefined {
  if (!relations.some(({ name }) => name === from)) return `the policy no longer has the relation ${quote(from)}`;
  const malformed = nameProblem(to);
  if (malformed) return `the name ${malformed}`;
  if (to === from) return 'that is its name already';
  if (relations.some(({ name }) => name === to))
    return `${quote(to)} is a relation already, and a rename cannot merge two`;
  if (paths.some(({ name }) => name === to)) return `${quote(to)} is the name of a path`;
  const holder = relations.find(({ name, formerly }) => name !== from && formerly?.includes(to));
  return holder && `${quote(to)} is a former name of ${quote(holder.name)}. Take it out of that "formerly" first`;
}

function contentIn(text: string): PolicyContent | undefined {
  const checked = checkPolicy(text, { isPublished: true });
  return 'errors' in checked ? undefined : contentOf(checked.document, 'the policy');
}

/** All that a policy says, with its paths parsed, as it would be after `rename`. */
function meaningOf(content: PolicyContent, rename?: Rename): string {
  const named = (name: string): string => (name === rename?.from ? rename.to : name);
  const parsed = (path: string): string =>
    isCatchAll(path)
      ? path
      : JSON.stringify(parsePath(path), (_, part) => (part?.kind === 'name' ? named(part.name) : part));
  return canonicalJson({
    ...content,
    relations: content.relations.map(({ name, formerly = [], ...rest }) => [named(name), formerly.toSorted(), rest]),
    contextEdges: content.contextEdges?.map(named),
    paths: content.paths.map(({ name, path }) => [name, parsed(path)]),
    gates: content.gates?.map((gate) => ({
      ...gate,
      ...Object.fromEntries(GATE_PATH_KEYS.map((key) => [key, gate[key]?.map(parsed)])),
    })),
    matchingRules: content.matchingRules.map((rule) => ({
      ...rule,
      path: parsed(rule.path),
      morePaths: rule.morePaths?.map(parsed),
      unless: rule.unless?.map(parsed),
    })),
  });
}
