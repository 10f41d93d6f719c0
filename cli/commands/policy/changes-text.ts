import { counted, formatCount } from '../../../lib/base/text.ts';
import { describeChange, plainText } from '../../../lib/policy-file/comparison/change-text.ts';
import { describeEvidence, type ReviewedChange } from '../../../lib/policy-file/comparison/evidence.ts';

const SIGNS = { gain: '+', change: '~', loss: '-' };

/** What the rules give and take, against the version in force. */
export function describeAccess(changes: readonly ReviewedChange[], version: number): string[] {
  if (changes.length === 0) return ['The rules give and take nothing.'];
  const untested = changes.filter(({ isTested }) => !isTested).length;
  return [
    ...changes.flatMap((change) => {
      const { headline, details } = describeChange(change);
      const { place } = change;
      const line = place ? `line ${place.line}${place.version === 'before' ? ` of version ${version}` : ''}; ` : '';
      return [
        `${SIGNS[change.direction]} ${plainText(headline)}  (${line}${plainText(describeEvidence(change))})`,
        ...details.map((detail) => `    ${plainText(detail)}`),
      ];
    }),
    `The rules make ${counted(changes.length, 'change')} to access, ${formatCount(untested)} of them untested.`,
  ];
}

export function accessAsJson(changes: readonly ReviewedChange[]): object[] {
  return changes.map((change) => ({
    direction: change.direction,
    text: plainText(describeChange(change).headline),
    line: change.place?.line,
    lineIn: change.place && (change.place.version === 'before' ? 'inForce' : 'draft'),
    testedBy: change.testedBy,
    tested: change.isTested,
  }));
}
