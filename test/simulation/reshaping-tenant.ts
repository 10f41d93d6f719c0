import { listChanges } from '../../lib/api/use-cases/list-changes.ts';
import { listEdges } from '../../lib/api/use-cases/list-edges.ts';
import { rollBackPolicy } from '../../lib/api/use-cases/publish-policy.ts';
import { randomEdge } from '../support/random-data.ts';
import { renamedModel } from '../support/random-models.ts';
import { randomPolicy } from '../support/random-policies.ts';
import { Tenant } from './tenant.ts';

/** Clients who also use preconditions, bulk removal, notes, renames and the store's history. */
export class ReshapingTenant extends Tenant {
  static actors(world) {
    return [
      ...world.tenants.map((tenant) => tenant.fill(world.reliableInstance())),
      world.actor(500, (tenant, instance) => tenant.rename(instance)),
      world.actor(1500, (tenant, instance) => tenant.rollBack(instance)),
      world.actor(700, (tenant, instance) => tenant.readFeed(instance)),
      world.actor(700, (tenant, instance) => tenant.listDetails(instance)),
      world.repeat(1000, (tenant) => tenant.raceToMove()),
    ];
  }

  randomWrite() {
    const { random } = this.world;
    const { change, guard } = super.randomWrite();
    const named = (edges) => edges.map((edge) => this.#byAnyName(edge));
    const some = (most, make) => named(random.several(0, most, make));
    const removeWhere = random.chance(0.4) ? some(2, () => this.#pattern(change.add)) : undefined;
    const require = random.chance(0.3)
      ? { present: some(1, () => this.#ends(0.9)), absent: some(1, () => this.#ends(0.2)) }
      : undefined;
    const note = random.chance(0.5) ? `note ${this.history.writes.size}` : undefined;
    const [add, remove] = [named(change.add), named(change.remove)];
    return { change: { ...change, add, remove, removeWhere }, guard, require, note };
  }

  request() {
    const request = super.request();
    const edges = request.context?.edges?.map((edge) => this.#byAnyName(edge));
    return edges ? { ...request, context: { ...request.context, edges } } : request;
  }

  believed() {
    const { latest } = this.history;
    return latest.policy === this.policy ? latest : { ...latest, policy: this.policy, edges: [], attributes: [] };
  }

  /** Several writers move one edge, each only if it is still there. It may expire meanwhile. */
  async raceToMove() {
    const { random, universe } = this.world;
    const edge = randomEdge(random, this.policy, universe, this.soon());
    const { from, relation, to } = edge;
    await this.sendPlain({ add: [edge] }, this.world.instance());
    const newMove = () => {
      const add = [randomEdge(random, this.policy, universe, this.soon())];
      const change = { removeWhere: [random.chance(0.5) ? { relation, from } : { relation, to }], add };
      return this.history.newWrite({ change, require: { present: [{ from, relation, to }] } });
    };
    const move = () => this.send(newMove(), this.world.instance());
    if (random.chance(0.3)) return this.sendWhileStalled(newMove(), move, 0);
    const answers = await Promise.all(random.several(2, 3, move));
    if (answers.some(({ revision }) => revision) && answers.some(({ code }) => code === 'precondition_failed'))
      this.world.count('moves that beat a rival');
  }

  /** Now and then it publishes an earlier text instead, which undoes a rename while the key stays. */
  rename(instance) {
    const { random, universe } = this.world;
    const earlier = this.history.graphs.findLast(({ exists, policy }) => exists && policy !== this.policy);
    if (earlier && random.chance(0.15)) return this.publishPatiently(instance, earlier.policy);
    return this.publishPatiently(instance, randomPolicy(random, universe, renamedModel(random, universe, this.policy)));
  }

  async rollBack(instance) {
    const { version } = this.history.latest;
    const write = this.history.newWrite({ rollsBackTo: Math.max(1, version - this.world.random.between(1, 4)) });
    const body = { version: write.rollsBackTo };
    const send = async () => (await this.ask(rollBackPolicy, instance, { body, caller: write.caller })).revision;
    const { revision } = await this.commit(write, send);
    if (revision) this.policy = this.history.graphs[revision].policy;
  }

  async readFeed(instance) {
    const { random, universe, scheduler, count } = this.world;
    const { graphs } = this.history;
    const sometimes = (make) => (random.chance(0.35) ? make() : undefined);
    const instant = () => sometimes(() => random.pick(graphs.slice(1)).at + random.between(-1, 1));
    const [since, until] = [instant(), instant()].sort();
    const query = {
      after: sometimes(() => random.between(0, this.history.acknowledgedBy(scheduler.now()))),
      entity: sometimes(() => random.pick(universe.entities)),
      order: random.pick([undefined, 'oldest', 'newest', 'newest']),
      ...(random.chance(0.5) ? { since, until } : { until: since }),
    };
    const { length } = this.history.feeds;
    if (query.entity && length % 2) query.neighbour = universe.entities[length % universe.entities.length];
    const [from, to] = [query.since, query.until].map((at) => at && new Date(at).toISOString());
    const span = this.beginSpan();
    const pages = await this.#pages(listChanges, instance, { ...query, since: from, until: to }, [5, 100]);
    this.history.feeds.push({ query, pages, ...span() });
    if (pages.every(({ changes }) => changes.length === 0)) return;
    for (const [name, value] of Object.entries(query)) if (value && name !== 'order') count(`feeds by ${name}`);
    count(`feeds with the ${query.order ?? 'oldest'} first`);
  }

  async listDetails(instance) {
    const { random, count } = this.world;
    const fields = Object.entries(this.#byAnyName(this.#ends(0.8)));
    const filter = Object.fromEntries(fields.filter(() => random.chance(0.4)));
    const span = this.beginSpan();
    const answers = await this.#pages(listEdges, instance, { ...filter, details: true }, [2, 100]);
    const pages = answers.map(({ edges, revision, startedAt }) => ({
      found: edges,
      revision,
      instant: Math.max(startedAt, this.history.graphs[revision].at),
    }));
    this.history.listings.push({ of: 'edges', filter, pages, hasDetails: true, ...span() });
    count('edges listed with details', pages.flatMap(({ found }) => found).length);
  }

  /** Calls a use case as its route does. */
  async ask(useCase, instance, { query = {}, body = {}, caller = 'reader' }) {
    const call = instance.call();
    const response = await useCase(instance.store(this.name).stores, {
      store: this.name,
      call,
      query: new URLSearchParams(Object.entries(query).filter(([, value]) => value !== undefined)),
      headers: {},
      body: Buffer.from(JSON.stringify(body)),
      caller: { id: caller, grants: [] },
    });
    return { ...JSON.parse(response.body), startedAt: call.startedAt };
  }

  async #pages(useCase, instance, query, limits) {
    const [pages, limit] = [[], this.world.random.pick(limits)];
    do pages.push(await this.ask(useCase, instance, { query: { ...query, limit, token: pages.at(-1)?.next } }));
    while (pages.at(-1).next);
    return pages;
  }

  /** The ends and the relation of an edge, which with this chance is a recent one that the store holds. */
  #ends(storedChance, candidates = this.believed().edges.slice(-6)) {
    const { random, universe } = this.world;
    const stored = random.chance(storedChance) ? random.pick(candidates) : undefined;
    const { from, relation, to } = stored ?? randomEdge(random, this.policy, universe, this.soon());
    const isTurned = this.policy.relations[relation]?.symmetric && random.chance(0.5);
    return isTurned ? { from: to, relation, to: from } : { from, relation, to };
  }

  /** A bulk removal is hardest when its list has just gained an edge, or gains one in the same write. */
  #pattern(add) {
    const { random } = this.world;
    const { from, relation, to } = this.#ends(0.9, random.chance(0.3) ? add : undefined);
    return { relation, ...random.pick([{ from }, { from }, { to }, { to }, { from, to }]) };
  }

  #byAnyName(named) {
    const { formerly } = this.policy.relations[named.relation] ?? {};
    const { random } = this.world;
    return formerly && random.chance(0.5) ? { ...named, relation: random.pick(formerly) } : named;
  }
}
