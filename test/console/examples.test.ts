import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { CATALOGUE } from '../../console/examples/catalogue.ts';
import { readExample } from '../../console/examples/example.ts';
import { StoreStart } from '../../console/examples/start-store.ts';
import { PathgateClient } from '../../lib/client/index.ts';
import { requestIn } from '../../lib/model/access-request.ts';
import { loadScenario } from '../../lib/scenarios/scenario.ts';
import { exampleFiles } from '../../scripts/build/examples.mjs';
import { ADMIN_TOKEN, useService } from '../support/service.ts';
import { uniqueName } from '../support/tables.ts';

const FOLDERS = readdirSync('examples').filter((folder) => existsSync(`examples/${folder}/scenario.yaml`));
const FILES = exampleFiles();

describe('starting a store from an example', () => {
  const service = useService();
  const newStore = (fetch?) =>
    new PathgateClient({ url: service.host.url, token: ADMIN_TOKEN, fetch, retries: 0 }).store(uniqueName());

  /** The first request to a route either never arrives, or commits and loses its answer. */
  function failingOnce(ending, arrives) {
    let hasFailed = false;
    return async (url, init) => {
      if (hasFailed || init.method === 'GET' || !String(url).endsWith(ending)) return fetch(url, init);
      hasFailed = true;
      if (arrives) await fetch(url, init);
      throw new TypeError('fetch failed');
    };
  }

  it('is offered for every folder that has a scenario', () => {
    const offered = Object.values(CATALOGUE).flatMap((examples) => examples.map(({ folder }) => folder));
    expect(offered.sort()).toEqual(FOLDERS.sort());
  });

  it.each(FOLDERS)('gives %s the answers of its first questions, today', async (folder) => {
    const [store, example] = [newStore(), await readExample(FILES[folder])];
    await new StoreStart(store, example).run();
    // None has expired.
    expect((await store.edges().toArray()).length).toBe(example.edges.length);
    expect(example.edges).not.toEqual([]);

    const { steps } = await loadScenario(`examples/${folder}/scenario.yaml`);
    const rest = steps.slice(steps.findIndex((step) => !step.write));
    const firstQuestions = rest.slice(
      0,
      [...rest, { write: {} }].findIndex((step) => step.write),
    );
    // One that needs a time after an expiry cannot be asked of a store.
    const asked = firstQuestions.filter((step, index) => !step.at || index === 0);
    expect(asked).not.toEqual([]);
    for (const step of asked) {
      const { subject, action, object, context } = step;
      const answer = {
        check: () =>
          store.check(requestIn(step)).then(
            (allowed) => (allowed ? 'allow' : 'deny'),
            ({ code }) => (code === 'undecidable' ? 'condition_failed' : code),
          ),
        subjects: () => store.subjects({ type: subject.split(':')[0], action, object, context }).toArray(),
        objects: () => store.objects({ subject, action, type: object.split(':')[0], context }).toArray(),
        actions: () => store.actions({ subject, object }).toArray(),
      };
      expect([await answer[step.list ?? 'check']()].flat().sort()).toEqual([step.expect].flat().sort());
    }
  });

  it('gives each request of its checks once', async () => {
    const { requests } = await readExample(FILES['sql-table']);
    expect(requests).toEqual([{ subject: 'user:ann', action: 'read', object: 'doc:handbook' }]);
  });

  it('leaves alone a store that someone else has made, however often it is tried', async () => {
    const store = newStore();
    await store.publishPolicy(FILES.rbac['policy.yaml']);
    const start = new StoreStart(store, await readExample(FILES.drive));
    for (const _ of [1, 2]) await expect(start.run()).rejects.toMatchObject({ code: 'version_mismatch' });
    expect((await store.state()).revision).toBe(1);
  });

  it.each([
    ['/policy', true],
    ['/edges', false],
    ['/edges', true],
  ])('finishes, with two commits, after a failure at %s (arrived: %s)', async (ending, arrives) => {
    const store = newStore(failingOnce(ending, arrives));
    const start = new StoreStart(store, await readExample(FILES.drive));
    await expect(start.run()).rejects.toMatchObject({ code: 'network' });
    await start.run();
    expect((await store.state()).revision).toBe(2);
  });
});
