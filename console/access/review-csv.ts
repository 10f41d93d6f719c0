import { csvOf } from '../../lib/edge-files/csv-writer.ts';
import { WHOLE_TYPE } from '../../lib/model/entity.ts';
import { DETAILS } from '../question/question.ts';
import { type Grounds, principalsIn, routeText } from './grounds.ts';
import type { Review } from './review.ts';
import { strangersIn } from './search.ts';

/** A spreadsheet skips spaces before a formula, and some take the full-width signs for one too. */
const STARTS_FORMULA = /^\s*[=+\-@＝＋－＠]/;

/** One row for each entity that is allowed, and one for `type:*` if strangers are too. The review must be whole. */
export function reviewCsv(review: Review): string {
  const { search, pager, grounds, entities } = review;
  const strangers = strangersIn(pager.pages, search.type);
  const listedAt = new Map(pager.pages.flatMap(({ items, revision }) => items.map((one) => [one, revision] as const)));
  const rows: (readonly [string, Grounds])[] = [
    ...(strangers
      ? [[`${search.type}:${WHOLE_TYPE}`, { routes: [], note: strangers, revision: pager.pages[0]?.revision }] as const]
      : []),
    ...entities.map((one) => [one, grounds.get(one) ?? { routes: [], note: 'Routes need the role audit.' }] as const),
  ];
  // The answer holds only for what was asked with it.
  const details = DETAILS.filter((name) => search.request[name]);
  const header = ['subject', 'action', 'object', 'principal', 'route', 'revision', 'note', ...details];
  return csvOf(
    header,
    rows.filter(([, { isLost }]) => !isLost),
    ([entity, why]) => {
      const request = review.requestFor(entity);
      return [
        request.subject,
        request.action,
        request.object,
        principalsIn(why).join(' | '),
        why.routes.map((route) => routeText(request.subject, route)).join(' | '),
        String(why.revision ?? listedAt.get(entity)),
        why.note ?? '',
        ...details.map((name) => JSON.stringify(request[name])),
      ].map((cell) => (STARTS_FORMULA.test(cell) ? `'${cell}` : cell));
    },
  );
}
