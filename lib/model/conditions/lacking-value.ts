import { printable } from '../../base/text.ts';

// A condition often fails for a value that the request lacks. AuthZEN's errors are only text, so the message says where
// that value belongs, in words that a client can read back.

/** The fields from a variable to a value, such as `action`, `properties`, `branch`. */
export type ValuePath = readonly string[];

const LONGEST_PATH = 200;
const PLAIN_FIELD = /^[A-Za-z_]\w*$/;
const FIELD = /\w+|"(?:[^"\\]|\\.)*"/g;
const LACKING_KEY = /\(the request lacks (\w+(?:\.\w+|\["(?:[^"\\]|\\.)*"\])+)\)$/;
const LACKING_PARAMETER = /the parameter "(\w+)" is in neither the edge nor the context$/;

/** As CEL would write it. */
export function formatValuePath([variable, ...fields]: ValuePath): string {
  const steps = fields.map((field) =>
    PLAIN_FIELD.test(field) ? `.${field}` : `[${printable(JSON.stringify(field))}]`,
  );
  return variable + steps.join('');
}

/** None for a value that no request can give, such as an attribute. */
export function hintForLacking(path: ValuePath): string | undefined {
  const [variable = '', field] = path;
  const isProperty = ['subject', 'action', 'resource'].includes(variable) && field === 'properties';
  const text = formatValuePath(path);
  return (variable === 'context' || isProperty) && text.length <= LONGEST_PATH
    ? `the request lacks ${text}`
    : undefined;
}

export function describeLackingParameter(name: string): string {
  return `the parameter "${name}" is in neither the edge nor the context`;
}

/** What a message that ends with a condition's failure says that the request lacks. */
export function lackingValueIn(message: string): ValuePath | undefined {
  const parameter = LACKING_PARAMETER.exec(message)?.[1];
  if (parameter) return ['context', parameter];
  const fields = LACKING_KEY.exec(message)?.[1]?.match(FIELD);
  return fields?.map((field) => (field.startsWith('"') ? JSON.parse(field) : field));
}
