import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { EdgeCounter } from '../../console/graph/edge-counter.ts';
import { readValue, textFor } from '../../console/graph/editing/value-text.ts';
import { Exploration } from '../../console/graph/exploration.ts';
import { Arrangements } from '../../console/ui/diagram/diagram-fit.ts';
import { Listing } from '../../lib/client/listing.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { edge, range } from '../support/stores.ts';
import { POLICY_FILES } from './example-policies.ts';

describe('a value in a field', () => {
  it.each([
    ['string', ['', ' a ', '"a"', '"', 'null', '12', 'a\nb', '\u202e']],
    ['int', [0, -7, '9007199254740993']],
    ['double', [2.5, 1e-9, { $number: '9007199254740993' }]],
    ['bool', [false]],
    ['timestamp', ['2030-01-31T09:00:00.123456789Z']],
    ['any', ['12', 12, { id: { $number: '9007199254740993' } }]],
    ['list<int>', [[], [1, '9007199254740993']]],
  ])('reads back as the same %s', (type, values) => {
    for (const value of values) expect(readValue(textFor(value, type), type)).toEqual({ value });
  });

  it.each([
    ['int', '1.5', 'must be an int'],
    ['uint', '-1', 'must be a uint'],
    ['double', '1,5', 'must be a double'],
    ['double', '1e999', 'must be a double'],
    ['ip', '300.1.1.1', 'must be an ip'],
    ['any', '1, 2', 'is not valid JSON'],
    ['map<int>', '{"a": 1, "a": 2}', 'repeats a key'],
    ['list<int>', '[9007199254740993]', 'write it as a string of digits'],
  ])('is refused as %s if it is %s', (type, text, problem) => {
    expect(readValue(text, type)).toEqual({ problem: expect.stringContaining(problem) });
  });
});

describe('a count of edges', () => {
  /** Each page is its size and its revision, or an error that it throws once. */
  function counterOf(pages) {
    const listing = new Listing(async (token = '0') => {
      const index = Number(token);
      if (pages[index] instanceof Error) throw pages.splice(index, 1)[0];
      const [size, revision] = pages[index];
      const items = range(size).map((id) => edge(`user:${id}`, 'member', 'group:g'));
      return { items, revision, next: index + 1 < pages.length ? String(index + 1) : undefined };
    });
    return new EdgeCounter([{ listing }], () => {});
  }

  it('is a lower bound until its last page, through empty pages and a failure', async () => {
    const counter = counterOf([[0, 1], [2, 1], new Error('lost'), [0, 1], [3, 1]]);
    const texts = [];
    for (const pages of [1, 1, Infinity, Infinity]) {
      await counter.read(pages);
      texts.push(counter.text);
    }
    expect(texts).toEqual(['an unknown number of edges', 'at least 2 edges', 'at least 2 edges', '5 edges']);
  });

  it('is not called exact if the store changed meanwhile', async () => {
    const counter = counterOf([
      [2, 1],
      [3, 2],
    ]);
    await counter.read(Infinity);
    expect(counter.text).toMatch(/^about 5 edges/);
  });
});

describe('a diagram', () => {
  const PHONE = { width: 356, height: 520 };
  const node = (id) => ({ id, label: id, class: '' });

  it("fits a phone, and can be read, for every example's model", () => {
    for (const file of POLICY_FILES) {
      const { relations } = requireValidPolicy(readFileSync(file, 'utf8')).policy.model;
      const edges = [...relations.values()].flatMap(({ name, between }) =>
        between.map(([from, to, condition]) => ({
          from,
          to,
          labels: [condition ? `${name} with ${condition}` : name],
        })),
      );
      const nodes = [...new Set(edges.flatMap(({ from, to }) => [from, to]))].map(node);
      const { layout, scale } = new Arrangements(nodes, edges, 'TB', []).fitted(PHONE);
      expect(layout.width * scale, file).toBeLessThan(PHONE.width + 1);
      expect(scale, file).toBeGreaterThanOrEqual(0.75);
    }
  });

  it.each([PHONE, { width: 820, height: 500 }])('keeps a long route in view in %j', (room) => {
    const route = range(8).map((index) => `department-${index}`);
    const edges = route.flatMap((to, index) =>
      [...range(4).map((member) => `${to}-${member}`), ...route.slice(index + 1, index + 2)].map((from) => ({
        from,
        to,
        labels: ['member'],
      })),
    );
    const arrangements = new Arrangements(
      [...new Set([...route, ...edges.map(({ from }) => from)])].map(node),
      edges,
      'LR',
      route,
    );
    const { layout, scale } = arrangements.fitted(room);
    const [left, top] = arrangements.corner(layout, scale, room);
    for (const id of route) {
      const { x, y, width, height } = layout.nodes.find((drawn) => drawn.id === id);
      expect(Math.abs(x * scale - left - room.width / 2)).toBeLessThanOrEqual((room.width - width * scale) / 2);
      expect(Math.abs(y * scale - top - room.height / 2)).toBeLessThanOrEqual((room.height - height * scale) / 2);
    }
  });
});

describe('an entity that is read again', () => {
  const [ann, bob] = ['ann', 'bob'].map((id) => edge(`user:${id}`, 'member', 'group:g'));

  /** Each page has the store as it was when the page was asked for. */
  async function explored(state) {
    const edges = ({ to }) => new Listing(async () => ({ ...state, items: to ? state.items : [] }));
    const exploration = new Exploration({ edges }, undefined, () => {});
    const incoming = () => exploration.listsOf('group:g')[1];
    await incoming().pager.more();
    return { exploration, incoming };
  }

  it('keeps its list while nothing has changed, and loses an edge that has expired', async () => {
    const brief = { ...bob, expires: '2099-01-01T00:00:00.000Z' };
    const state = { revision: 1, items: [ann, brief] };
    const { exploration, incoming } = await explored(state);
    const first = incoming();
    await exploration.reread('group:g');
    expect(incoming()).toBe(first);
    brief.expires = '2001-01-01T00:00:00.000Z';
    state.items = [ann];
    await exploration.reread('group:g');
    expect(incoming().edges).toEqual([ann]);
  });

  it("shows another's write, and one of its own that was made during the reading", async () => {
    const state = { revision: 1, items: [] };
    const { exploration, incoming } = await explored(state);
    Object.assign(state, { revision: 2, items: [ann] });
    const reading = exploration.reread('group:g');
    exploration.take(bob, true);
    await reading;
    expect(incoming().edges).toEqual([bob, ann]);
  });
});
