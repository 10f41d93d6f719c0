import { expect, it } from 'vitest';
import { compileCondition } from '../../lib/model/conditions/cel-condition.ts';
import { lackingValueIn } from '../../lib/model/conditions/lacking-value.ts';

const REQUEST = { subject: 'user:u', action: 'push', object: 'repo:r' };

function lacking(text, more = {}, setting = undefined) {
  const { failure } = compileCondition(text, setting).evaluate({ ...REQUEST, ...more }, 0, () => {});
  return lackingValueIn(`the condition failed to evaluate: ${failure}`);
}

it.each([
  ["action.properties.branch != 'main'", {}, ['action', 'properties', 'branch']],
  ['resource.properties["size"] > 1', {}, ['resource', 'properties', 'size']],
  ['context.device.trusted', {}, ['context', 'device']],
  ['context.device.trusted', { context: { device: {} } }, ['context', 'device', 'trusted']],
  ['context.rights[subject.id]', { context: { rights: {} } }, ['context', 'rights', 'u']],
  ['context.a && subject.properties.a', { context: { a: true } }, ['subject', 'properties', 'a']],
  ['context[context.k]', { context: { k: 'a "b"].c)\u202e' } }, ['context', 'a "b"].c)\u202e']],
  ['context.l.all(x, x.ok)', { context: { l: [{}] } }, undefined],
  ['context[context.k]', { context: { k: 'k'.repeat(300) } }, undefined],
  ['context.n > 1', { context: { n: '(the request lacks context.x)' } }, undefined],
])('reads back from the failure of %s on %j what the request lacks', (text, more, expected) => {
  expect(lacking(text, more)).toEqual(expected);
});

it("looks for a condition's parameter in the context", () => {
  expect(lacking('amount < 5.0', {}, { parameters: [['amount', 'double']] })).toEqual(['context', 'amount']);
});
