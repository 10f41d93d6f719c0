import { describe, expect, it } from 'vitest';
import { DEFAULT_READ_LIMITS } from '../../lib/engine/budget.ts';
import { explainRequest } from '../../lib/engine/explaining/explanation.ts';
import { MemoryGraph } from '../../lib/engine/memory-graph.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { graphsFor } from '../support/naive/naive-graph.ts';
import { spellCondition } from '../support/naive/stored-data.ts';
import { naiveDecision } from '../support/naive-evaluator.ts';
import { EXTENDED, GATED, PAPER } from '../support/random-models.ts';
import { policyText, randomCase } from '../support/random-policies.ts';
import { IS_LONG_RUN } from '../support/run-length.ts';
import { LEVELS, seedsAt } from './seeds.ts';
import { hasTrueCondition, isTrueMatch, isTrueMiss } from './true-explanations.ts';

function explainer({ policy: written, edges, attributes }) {
  const { policy } = requireValidPolicy(policyText(written));
  const graph = new MemoryGraph(policy.model, edges, Date.now(), attributes);
  return (request) => explainRequest(policy, graph, request, { limits: DEFAULT_READ_LIMITS });
}

function kindOf({ cause, because, missing, edge, gate }) {
  if (missing) return missing.leadsTo.endsWith(':*') ? 'an earlier step' : 'the last step';
  if (cause === 'condition-failed' && (edge || gate)) return edge ? "an edge's failure" : "a gate's failure";
  return because ? `a gate's ${because.key}` : cause;
}

function isGivenByWildcard({ edges }, { subject, context }, { from, relation, to, condition }) {
  return [...edges, ...(context?.edges ?? [])].some(
    (edge) =>
      from === subject &&
      edge.from === `${subject.split(':')[0]}:*` &&
      [edge.relation, edge.to, spellCondition(edge.condition)].join() ===
        [relation, to, spellCondition(condition)].join() &&
      !(Date.parse(edge.expires) <= Date.now()),
  );
}

const KINDS_ADDED = {
  [PAPER]: ['an earlier step', 'the last step', 'wrong-types', 'hidden'],
  [EXTENDED]: ['a wildcard edge', 'excluded', 'condition-false', 'condition-failed'],
  [GATED]: [
    ...['edge-condition-false', 'a match through gates'],
    ...(IS_LONG_RUN ? ["an edge's failure", "a gate's failure"] : []),
    ...['when', 'path', 'unless', 'has', 'lacks'].map((key) => `a gate's ${key}`),
  ],
};

describe('on random policies and graphs', () => {
  it.each(LEVELS)('each walk and each cause in an explanation is really there, for %s', async (_, level) => {
    const seen = new Set();
    for (const seed of seedsAt(level, 30_000, 250)) {
      const given = randomCase(seed, level);
      const { policy, requests, naive } = given;
      const explain = explainer(given);
      for (const request of requests.slice(0, 12).filter((one) => !naiveDecision(naive, one).failed)) {
        const graphs = graphsFor(naive, request);
        const { matches, nearMisses, unmetRules } = await explain(request);
        const untrue = [
          ...matches.filter((match) => !isTrueMatch(graphs, match)),
          ...nearMisses.filter((miss) => !isTrueMiss(graphs, miss)),
          ...unmetRules.filter(
            (unmet) => !hasTrueCondition(graphs, policy.authorizations.rules[unmet.rule - 1], unmet),
          ),
        ];
        expect(untrue, `seed ${seed}, request ${requests.indexOf(request)}`).toEqual([]);
        for (const step of [...matches, ...nearMisses].flatMap(({ witness, walked }) => witness ?? walked ?? [])) {
          expect(step.wildcard ?? false, `seed ${seed}`).toBe(isGivenByWildcard(naive, request, step));
          if (step.wildcard) seen.add('a wildcard edge');
        }
        for (const miss of nearMisses) seen.add(kindOf(miss));
        if (matches.some(({ gates }) => gates)) seen.add('a match through gates');
      }
    }
    expect([...seen]).toEqual(expect.arrayContaining(KINDS_ADDED[level]));
  });
});
