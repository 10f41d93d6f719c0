import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { renameRelation } from '../../console/graph/editing/rename.ts';
import { following } from '../../lib/model/policy.ts';
import { renamesBetween } from '../../lib/model/relation-labels.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { POLICY_FILES } from './example-policies.ts';

const rename = (text, from, to) => renameRelation(text, { from, to }) as { text?: string; problem?: string };
const policyWith = (relations, path = 'a') => `version: 1
types: [user, doc]
relations:
${relations}
principals:
  rules:
    - principal: P
      path: ${path}
authorizations: { rules: [{ principal: P, action: read, effect: allow }] }
defaults: { system: deny }
`;
const PLAIN = '  a: { between: user -> doc }';

describe('renaming a relation in the text of a policy', () => {
  it.each(POLICY_FILES)('keeps the edges, comments and lines of every relation in %s', (file) => {
    const text = readFileSync(file, 'utf8');
    const { model } = requireValidPolicy(text).policy;
    for (const from of model.relations.keys()) {
      const renamed = rename(text, from, 'fresh.name').text;
      const after = following(requireValidPolicy(renamed), model).policy.model;
      expect(renamesBetween(model, after)).toEqual([{ from, to: 'fresh.name' }]);
      expect(renamed.match(/#.*/g)).toEqual(text.match(/#.*/g));
      const bare = (written) => written.replace(/\n *formerly: .*|, formerly: (\[.*?\]|[\w.-]+)/g, '');
      expect(bare(renamed).replaceAll('fresh.name', from)).toBe(bare(text));
    }
  });

  it('leaves alone all else that has the name', () => {
    const written = (name, formerly) => `# doc
version: 1
types: [user, doc]
attributes: { doc: { doc: { type: bool, default: true } } }
relations:
  ${name}: { between: [user -> doc]${formerly} } # doc }
  doc-2: { between: [doc -> doc] }
contextEdges: [doc-2, ${name}]
gates:
  open: { path: ${name}, unless: ["${name};doc-2"], has: '~${name}', lacks: ~${name} ; ${name}, when: entity.attributes.doc }
paths:
  far: >- # doc
    ${name} ; [ doc ] ;
    (doc-2 | ~${name} ; ${name})*
principals:
  rules:
    - { principal: doc, path: [far, "${name};[open]"], unless: ${name};doc-2, when: "context.doc == 'doc'" }
    - { principal: Other, path: any }
authorizations: { rules: [{ principal: doc, action: doc, object: "doc:doc", effect: allow }] }
defaults: { system: deny }
`;
    expect(rename(written('doc', ''), 'doc', 'owns')).toEqual({ text: written('owns', ', formerly: doc') });
  });

  it.each([
    ['  a:\n    between: user -> doc', '  b:\n    formerly: a\n    between: user -> doc'],
    ['  "a": {\n    between: [user -> doc], # }\n  }', '  "b": {\n    between: [user -> doc], formerly: a # }\n  }'],
    ['  a: { formerly: "z", between: user -> doc }', '  b: { formerly: ["a", "z"], between: user -> doc }'],
    ['  a: { between: user -> doc, formerly: [y, z] }', '  b: { between: user -> doc, formerly: [a, y, z] }'],
    ['  a: { between: user -> doc, formerly: [y, b] }', '  b: { between: user -> doc, formerly: [y, a] }'],
    [
      '  a:\n    between: user -> doc\n    formerly:\n    - z',
      '  b:\n    between: user -> doc\n    formerly:\n    - a\n    - z',
    ],
  ])('gives "formerly" to %j, with any kind of line end', (before, after) => {
    expect(rename(policyWith(before), 'a', 'b')).toEqual({ text: policyWith(after, 'b') });
    const fromWindows = (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    expect(rename(fromWindows(policyWith(before)), 'a', 'b')).toEqual({ text: fromWindows(policyWith(after, 'b')) });
  });

  it('keeps JSON as JSON, reads escapes, and quotes a name that YAML would not take for text', () => {
    const json = JSON.stringify(parse(policyWith(PLAIN)), null, 2);
    expect(JSON.parse(rename(json, 'a', 'b').text).relations).toEqual({ b: { between: 'user -> doc', formerly: 'a' } });
    expect(rename(policyWith(PLAIN, '"\\u0061 ; ~a"'), 'a', 'b').text).toContain('path: "b ; ~b"');
    expect(rename(policyWith(PLAIN), 'a', 'null').text).toContain('path: "null"');
  });

  it.each([
    [PLAIN, 'a b', 'must start with a letter'],
    [`${PLAIN}\n  b: { between: user -> doc }`, 'b', 'cannot merge'],
    [`${PLAIN}\n  c: { between: user -> doc, formerly: b }`, 'b', 'a former name of "c"'],
    [`${PLAIN}\npaths: { b: a }`, 'b', 'the name of a path'],
    ['  a: &same { between: user -> doc }\n  c: *same', 'b', 'cannot be rewritten safely'],
    // The result would be valid, and would allow another action.
    [`${PLAIN}\ncontextEdges: &name a\nactions: [read, *name]`, 'b', 'cannot be rewritten safely'],
  ])('refuses %j with the name %s', (relations, to, problem) => {
    expect(rename(policyWith(relations), 'a', to)).toEqual({ problem: expect.stringContaining(problem) });
  });
});
