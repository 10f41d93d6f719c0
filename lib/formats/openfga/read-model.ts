import { extname } from 'node:path';
import type * as Language from '@openfga/syntax-transformer';
import { isRecord } from '../../model/collections.ts';
import { parseJson } from '../../model/json.ts';
import { Refusal } from '../../model/refusal.ts';
import { printable } from '../../model/text.ts';
import { beside, parseFile, within } from '../parse-file.ts';
import type { Model } from './model.ts';
import { modelFromJson } from './model-json.ts';

/** Its parser is large, and no other command needs it. */
const loadLanguage = (): Promise<typeof Language> => import('@openfga/syntax-transformer');

/** A file in OpenFGA's language, in its JSON, or an `fga.mod` that lists modules. */
export async function readModelFile(path: string): Promise<Model> {
  const text = await parseFile(path, normalized);
  if (extname(path).toLowerCase() !== '.mod') return parseModel(text, path);
  const language = await loadLanguage();
  const { transformer } = language;
  const { schema, contents } = checked(language, path, () => transformer.transformModFileToJSON(text));
  const modules: { name: string; contents: string }[] = [];
  for (const { value: name } of contents.value)
    modules.push({ name, contents: await parseFile(beside(path, name), normalized) });
  return checked(language, path, () => modelFromJson(transformer.transformModuleFilesToModel(modules, schema.value)));
}

export async function parseModel(text: string, place: string): Promise<Model> {
  const language = await loadLanguage();
  const { transformer, validator } = language;
  return checked(language, place, () => {
    if (!text.trimStart().startsWith('{')) {
      validator.validateDSL(text);
      return modelFromJson(transformer.transformDSLToJSONObject(text));
    }
    const written = parseJson(text, 'the model');
    // The API's answer wraps the model.
    const json = (isRecord(written) && written.authorization_model) || written;
    const model = modelFromJson(json);
    validator.validateJSON(withEmptyDefaults(json as ModelJson));
    return model;
  });
}

interface ModelJson {
  readonly type_definitions: readonly { readonly relations?: object; readonly metadata?: { relations?: object } }[];
}

/** The API lets these be left out, but the validator counts on them. */
function withEmptyDefaults(json: ModelJson): ModelJson {
  const definitions = json.type_definitions.map(({ relations, metadata, ...rest }) => ({
    ...rest,
    relations: relations ?? {},
    metadata: { relations: metadata?.relations ?? {} },
  }));
  return { ...json, type_definitions: definitions };
}

function normalized(text: string): string {
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

/** Turns whatever the library throws at a bad model into a refusal, with a line for each error. */
function checked<Value>({ errors }: typeof Language, place: string, read: () => Value): Value {
  const describe = (error: unknown): string => {
    if (!(error instanceof errors.BaseError))
      return `this is not a valid OpenFGA model (${error instanceof Error ? error.message : error})`;
    const line = error.line && error.line.start >= 0 ? `line ${error.line.start + 1}` : undefined;
    return [error.file, line, error.msg].filter(Boolean).join(': ');
  };
  return within(place, () => {
    try {
      return read();
    } catch (error) {
      if (error instanceof Refusal) throw error;
      const all: unknown[] = error instanceof errors.BaseMultiError ? error.errors : [error];
      throw new Refusal('invalid_request', all.map((each) => printable(describe(each))).join('\n'));
    }
  });
}
