import { isDeepStrictEqual } from 'node:util';
import { underPresentNames } from '../support/naive/renames.ts';
import { spellCondition } from '../support/naive/stored-data.ts';

/** One text for each thing that a write does, however often and whichever way round it was written. */
function spellParts(
  policy,
  { removeEntities = [], removeWhere = [], remove = [], add = [], set = [] },
  { entity, neighbour } = {},
) {
  const parts = new Map();
  const note = (key, ends, ...content) => {
    // A bulk removal has one end. With a neighbour, that may be either of the two, but an edge needs both.
    const named = ends.filter(Boolean);
    const isSought = [entity, neighbour ?? entity][named.length > 1 ? 'every' : 'some']((one) => named.includes(one));
    if (!entity || isSought) parts.set(key, JSON.stringify([key, ...content]));
  };
  const noteEdge = ({ from, relation, to }, ...content) => {
    const ends = policy.relations[relation]?.symmetric ? [from, to].sort() : [from, to];
    note(JSON.stringify([relation, ends]), ends, ...content);
  };
  for (const removed of removeEntities) note(removed, [removed]);
  for (const edge of [...removeWhere, ...remove]) noteEdge(edge, 'removed');
  for (const edge of add) noteEdge(edge, edge.expires && Date.parse(edge.expires), spellCondition(edge.condition));
  for (const { entity, attribute, value } of neighbour ? [] : set) note(`${entity} @${attribute}`, [entity], value);
  return [...parts.values()].sort();
}

const spellRenames = (renamed = []) => renamed.map(({ from, to }) => `${from} ${to}`).sort();

function expectedAt({ revision, at, version, policy, renamed, write }, query) {
  const { entity, neighbour } = query;
  const { change, caller, note } = write;
  const parts = change ? spellParts(policy, underPresentNames(policy, change), query) : spellRenames(renamed);
  if (entity && ((!change && !neighbour) || parts.length === 0)) return [];
  return { revision, at, caller, note, parts, policyVersion: version, kind: change ? 'write' : 'publish' };
}

/** Together, the pages have exactly the commits that the query selects, as far as they say that they have looked. */
export function* faultsInFeed({ query, pages, leastRevision }, graphs) {
  const { after = 0, since = -Infinity, until = Infinity, order } = query;
  const revisions = pages.map(({ revision }) => revision);
  // Oldest first and with `until`, a page's revision stays before whatever was too late to be shown.
  const last = order === 'newest' ? revisions[0] : Math.max(...revisions, until < Infinity ? leastRevision : 0);
  const { generation } = graphs[last];
  if (last < leastRevision) yield 'it stops before an acknowledged write';
  if (after > 0 && after < generation) yield 'it goes on from a revision of a deleted store';
  const expected = graphs
    .slice(Math.max(after, generation) + 1, last + 1)
    .filter(({ at }) => at >= since && at <= until)
    .flatMap((graph) => expectedAt(graph, query));
  const given = pages
    .flatMap(({ changes }) => changes)
    .map((change) => {
      const { revision, at, caller, note, policyVersion, kind, renamed } = change;
      const parts = kind === 'write' ? spellParts(graphs[revision].policy, change) : spellRenames(renamed);
      return { revision, at: Date.parse(at), caller, note, parts, policyVersion, kind };
    });
  if (!isDeepStrictEqual(given, order === 'newest' ? expected.reverse() : expected))
    yield `the changes for ${JSON.stringify(query)} are not the history's`;
}
