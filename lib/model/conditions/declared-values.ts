import { entryOf } from '../../base/collections.ts';
import { quote } from '../../base/text.ts';
import type { Attributes } from '../attribute.ts';
import type { AttributeDeclaration } from '../system-model.ts';
import type { Holder } from './condition.ts';
import { Fault } from './fault.ts';
import { describeLackingParameter } from './lacking-value.ts';
import type { Tally } from './meter.ts';
import { typedValue } from './typed-value.ts';
import type { Value, ValueMap } from './values.ts';

type Json = Readonly<Record<string, unknown>> | undefined;

/** A value on the edge that does not fit is a fault. The context, which the caller controls, never stands in for it. */
export function parameterValue(name: string, type: string, onEdge: Json, context: Json, tally: Tally): Value | Fault {
  const carried = memberOf(onEdge, name);
  const json = carried === undefined ? memberOf(context, name) : carried;
  if (json === undefined) return new Fault(describeLackingParameter(name));
  const value = converted(type, json, tally);
  if (!(value instanceof Fault)) return value;
  const where = carried === undefined ? 'in the context' : 'on the edge';
  return new Fault(`the parameter ${quote(name)} ${where} ${value.message}`, value.findHint);
}

interface AttributeSource {
  readonly holder: Holder;
  readonly type: string;
  readonly declared: ReadonlyMap<string, AttributeDeclaration>;
  /** May throw `Fault`. */
  readonly stored: () => Attributes;
}

/**
 * One entity's `attributes`, for one evaluation. It converts a value only when that is read, so a condition neither pays
 * for the others nor fails because of them. It extends `Map` because that is how the evaluator tells a map.
 */
export class AttributeMap extends Map<Value, Value> implements ValueMap {
  readonly #source: AttributeSource;
  readonly #tally: Tally;
  #whole: ValueMap | undefined;

  constructor(source: AttributeSource, tally: Tally) {
    super();
    this.#source = source;
    this.#tally = tally;
  }

  override get(key: Value): Value | undefined {
    if (super.has(key)) return super.get(key);
    const value = typeof key === 'string' ? this.#read(key) : undefined;
    if (value !== undefined) this.set(key, value);
    return value;
  }

  override has(key: Value): boolean {
    return this.get(key) !== undefined;
  }

  override get size(): number {
    return this.#readAll().size;
  }

  override keys(): MapIterator<Value> {
    return this.#readAll().keys();
  }

  override entries(): MapIterator<[Value, Value]> {
    return this.#readAll().entries();
  }

  whyAbsent(name: string): string {
    const { holder, type, declared } = this.#source;
    return declared.has(name)
      ? `the attribute ${quote(name)} of the ${holder} is not set, and has no default`
      : `the ${holder} is of the type ${quote(type)}, which declares no attribute ${quote(name)}`;
  }

  #read(name: string): Value | undefined {
    const { holder, declared, stored } = this.#source;
    const declaration = declared.get(name);
    const own = memberOf(stored(), name);
    const json = own === undefined ? declaration?.default : own;
    if (json === undefined) return undefined;
    const value = declaration ? converted(declaration.valueType, json, this.#tally) : new Fault('is not declared');
    if (!(value instanceof Fault)) return value;
    throw new Fault(`the attribute ${quote(name)} of the ${holder} ${value.message}`, value.findHint);
  }

  /** In the order of the declarations, so that a loop does not depend on the order in which values were stored. */
  #readAll(): ValueMap {
    if (this.#whole) return this.#whole;
    const names = [...this.#source.declared.keys(), ...Object.keys(this.#source.stored())];
    this.#tally.charge(names.length);
    this.#whole = new Map(names.filter((name) => this.has(name)).map((name) => [name, this.get(name) as Value]));
    return this.#whole;
  }
}

function memberOf(json: Json, name: string): unknown {
  return json && Object.hasOwn(json, name) ? json[name] : undefined;
}

/** One list in the context may serve thousands of edges, and a default serves every entity of its type. */
const conversions = new WeakMap<object, Map<string, Value | Fault>>();

function converted(type: string, json: unknown, tally: Tally): Value | Fault {
  if (typeof json !== 'object' || json === null) return typedValue(type, json, tally);
  const byType = entryOf(conversions, json, () => new Map<string, Value | Fault>());
  return entryOf(byType, type, () => typedValue(type, json, tally));
}
