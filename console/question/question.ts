import { isRecord } from '../../lib/base/collections.ts';
import { parseJson } from '../../lib/base/json.ts';
import type { AccessRequest, RequestDetails } from '../../lib/model/access-request.ts';
import { entityProblem } from '../../lib/model/entity.ts';
import { messageOf, sentence } from '../ui/words.ts';

export const DETAIL_LABELS = {
  context: 'Context',
  subjectProperties: 'Subject properties',
  actionProperties: 'Action properties',
  objectProperties: 'Object properties',
} as const;
export type Detail = keyof typeof DETAIL_LABELS;
export const DETAILS = Object.keys(DETAIL_LABELS) as Detail[];
export const QUESTION_PARTS = ['subject', 'action', 'object', ...DETAILS] as const;

type Part = (typeof QUESTION_PARTS)[number];
export type Problems = Partial<Record<Part, string>>;

/** A request as it is typed, and as an address holds it. A part that is left out is empty. */
export type Question = Readonly<Record<Part, string>>;

export function questionFor(request: AccessRequest): Question {
  const details = DETAILS.map((name) => [name, request[name] ? JSON.stringify(request[name]) : '']);
  return { subject: request.subject, action: request.action, object: request.object, ...Object.fromEntries(details) };
}

/** The request means something only if there are no problems. */
export function readQuestion(question: Question): { request: AccessRequest; problems: Problems } {
  const { subject, action, object } = question;
  const problems: Problems = {};
  for (const name of ['subject', 'object'] as const) {
    const problem = question[name] && entityProblem(question[name]);
    if (problem) problems[name] = sentence(problem);
  }
  const details: { -readonly [Name in keyof RequestDetails]: RequestDetails[Name] } = {};
  for (const name of DETAILS.filter((name) => question[name].trim())) {
    try {
      const value = parseJson(question[name], 'this');
      if (isRecord(value)) details[name] = value;
      else problems[name] = 'This must be a JSON object.';
    } catch (error) {
      problems[name] = messageOf(error);
    }
  }
  return { request: { subject, action, object, ...details }, problems };
}
