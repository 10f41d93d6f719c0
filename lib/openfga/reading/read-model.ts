import { extname } from 'node:path';
import { errors, transformer, validator } from '@openfga/syntax-transformer';
import { isRecord } from '../../base/collections.ts';
import { parseJson } from '../../base/json.ts';
import { LIMITS } from '../../base/limits.ts';
import { Refusal } from '../../base/refusal.ts';
import { printable, quote } from '../../base/text.ts';
import { DISK } from '../../edge-files/disk-files.ts';
import { parseFile, within } from '../../edge-files/parse-file.ts';
import { describeRestriction, keyOf, type Model } from '../model.ts';
import { modelFromJson } from './model-json.ts';
import { checkReferences } from './references.ts';
import { asWritten, CONDITIONS_MODULE, conditionsModule, type ModuleFile, withStandIns } from './stand-ins.ts';

/** A file in OpenFGA's language, in its JSON, or an `fga.mod` that lists modules. */
export async function readModelFile(path: string): Promise<Model> {
  const text = await parseFile(DISK, path, normalized);
  if (extname(path).toLowerCase() !== '.mod') return parseModel(text, path);
  const { schema, contents } = checked(path, text, () => transformer.transformModFileToJSON(text));
  const modules: ModuleFile[] = [];
  for (const { value: name } of contents.value)
    modules.push({
      name,
      contents: await parseFile(DISK, DISK.beside(path, name), (text) => forParser(normalized(text))),
    });
  modules.push(conditionsModule(modules));
  return checked(path, '', () => validModel(transformer.transformModuleFilesToModel(modules, schema.value)));
}

export function parseModel(text: string, place: string): Model {
  return checked(place, text, () => {
    const isJson = text.trimStart().startsWith('{');
    const written: unknown = isJson
      ? parseJson(text, 'the model')
      : transformer.transformDSLToJSONObject(forParser(text));
    // The API's answer wraps the model.
    const json = (isRecord(written) && written.authorization_model) || written;
    return validModel(json, isJson ? undefined : text);
  });
}

/** Modules come here too, since the library gives up validating them, in silence, where its validator fails. */
function validModel(json: unknown, source?: string): Model {
  const model = modelFromJson(json);
  validator.validateJSON(forValidator(json as ModelJson, model), {}, source);
  checkReferences(model);
  return asWritten(model);
}

/** The parser's time grows steeply with the depth of parentheses, so it is given none past the limit. */
function forParser(text: string): string {
  for (const [index, line] of text.split('\n').entries()) {
    let depth = 0;
    for (const character of /^\s*define\s(.*?)(?: #|$)/.exec(line)?.[1] ?? '') {
      depth += Number(character === '(') - Number(character === ')');
      if (depth > LIMITS.nesting)
        throw new Refusal(
          'limit_exceeded',
          `line ${index + 1}: parentheses nest deeper than the limit of ${LIMITS.nesting}`,
        );
    }
  }
  return withStandIns(text);
}

interface ModelJson {
  readonly type_definitions: readonly { readonly type: string; readonly relations?: object }[];
}

/**
 * The validator fails on keys that the API lets be left out, and on a `from` whose tupleset has a condition. So it gets
 * those keys, and no conditions. Those are checked when they are converted.
 */
function forValidator(json: ModelJson, model: Model): object {
  const permittedBy = (type: string, name: string): object[] => {
    const plain = (model.relations.get(keyOf(type, name))?.restrictions ?? []).map(({ condition, ...rest }) => rest);
    return [...new Map(plain.map((source) => [describeRestriction(source), source])).values()];
  };
  const definitions = json.type_definitions.map(({ type, relations }) => {
    const metadata = Object.keys(relations ?? {}).map((name) => [
      name,
      { directly_related_user_types: permittedBy(type, name) },
    ]);
    return { type, relations: relations ?? {}, metadata: { relations: Object.fromEntries(metadata) } };
  });
  return { ...json, type_definitions: definitions, conditions: {} };
}

function normalized(text: string): string {
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

/** Turns whatever the library throws at a bad model into a refusal, with a line for each error. */
function checked<Value>(place: string, text: string, read: () => Value): Value {
  const describe = (error: unknown): string => {
    if (!(error instanceof errors.BaseError))
      return `this is not a valid OpenFGA model (${error instanceof Error ? error.message : error})`;
    const index = error.line?.start ?? -1;
    // The lines of an inline model are not the file's, so the line itself is shown too.
    const source = text.split('\n')[index]?.trim();
    const message = source ? `${error.msg} (in ${quote(source)})` : error.msg;
    return [error.file, index >= 0 && `line ${index + 1}`, message].filter(Boolean).join(': ');
  };
  return within(place, () => {
    try {
      return read();
    } catch (error) {
      if (error instanceof Refusal) throw error;
      const all: unknown[] = error instanceof errors.BaseMultiError ? error.errors.filter(isInUsersFile) : [error];
      throw new Refusal('invalid_request', [...new Set(all.map(describe))].map(printable).join('\n'));
    }
  });
}

/** An error in the module that is added only follows from one in the user's own. */
function isInUsersFile(error: unknown): boolean {
  return !(error instanceof errors.BaseError && error.file === CONDITIONS_MODULE);
}
