import { it } from 'vitest';

/** `npm run test:long` sets this. Plain `npm test` is the quick run. */
export const IS_LONG_RUN = Boolean(process.env.TEST_LONG);

/** A count of random cases, or of what they have to find. The quick run takes a tenth. */
export const scaled = (count: number) => (IS_LONG_RUN ? count : Math.ceil(count / 10));

/** A test that takes many seconds by itself. It is not repeated on dynalite, where it would take several times as long. */
export function itInLongRun(name, test) {
  if (IS_LONG_RUN && !process.env.TEST_DYNALITE) it(name, test);
}
