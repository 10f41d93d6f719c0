import { describe, expect, it } from 'vitest';
import { checkPolicy } from '../../lib/policy-file/check-policy.ts';
import { comparable, naiveDecision } from '../support/naive-evaluator.ts';
import { GATED } from '../support/random-models.ts';
import { policyText, randomCase } from '../support/random-policies.ts';
import { decideInMemory } from '../support/stores.ts';
import { LEVELS, seedsAt } from './seeds.ts';

describe('on random policies and graphs', () => {
  it('no rule that is warned of as hidden or impossible ever counts', async () => {
    const warned = new Set();
    for (const [seed, level] of LEVELS.flatMap(([, one]) => seedsAt(one, 40_000, 150).map((seed) => [seed, one]))) {
      const given = randomCase(seed, level);
      const { policy, requests, naive } = given;
      // One rule a line, so that a warning's line says which rule it is about.
      const text = policyText(policy).replaceAll('{"principal"', '\n{"principal"');
      const idle = checkPolicy(text).warnings.filter(({ message }) => message.startsWith('this rule'));
      for (const { message } of idle) warned.add(message.replace(/[",\d].*/, ''));
      for (const [index, { decidedBy }] of (idle.length > 0 ? await decideInMemory(text, given) : []).entries()) {
        const { failed, rules } = naiveDecision(naive, requests[index]);
        const counted = failed ? [] : [...rules, policy.principals.rules.length + decidedBy.rule];
        expect(
          idle.filter(({ line }) => counted.includes(line - 1)),
          `seed ${seed}, level ${level}`,
        ).toEqual([]);
      }
    }
    expect(warned.size).toBe(4);
  });

  it('a path or a type test that is warned of as never holding can give way to a closed gate', async () => {
    const warned = new Set();
    for (const seed of seedsAt(GATED, 50_000, 250)) {
      const given = randomCase(seed, GATED);
      const written = { ...given.policy, gates: { ...given.policy.gates, closed: { when: 'false' } } };
      // One path a line.
      const text = JSON.stringify(JSON.parse(policyText(written)), null, 1);
      const outcomesOf = async (policy) => (await decideInMemory(policy, given)).map(comparable);
      for (const { message, line, column } of checkPolicy(text).warnings) {
        if (!message.includes('can never hold')) continue;
        const lines = text.split('\n');
        const isTypeTest = message.startsWith('the test');
        const closeThere = (test, at) => (at < column && column <= at + test.length ? '[closed]' : test);
        lines[line - 1] = isTypeTest
          ? lines[line - 1].replace(/\[\w+\]/g, closeThere)
          : lines[line - 1].replace(/"[^"]*"(?=,?$)/, '"[closed]"');
        expect(lines[line - 1]).toContain('[closed]');
        expect(await outcomesOf(lines.join('\n')), `seed ${seed}: ${message}`).toEqual(await outcomesOf(text));
        warned.add(isTypeTest ? 'a type test' : message.includes('the gate') ? "a gate's path" : 'an unless');
      }
    }
    expect(warned.size).toBe(3);
  });
});
