/** What becomes of a field's values when its type changes. A pair of types that is not named here converts nothing. */
import type { Value, ValueType } from '../../model/app.js';
import { isFloat, isReference } from '../../model/field-types/fields.js';
import type { FieldTypeName } from '../../model/field-types/table.js';
import { parseLossless } from '../../model/json.js';
import { compareValues, listItems, listText, valueOfType } from '../../model/values.js';

export interface Conversion {
  /** The value in the new type; `undefined` if that cannot hold it exactly. */
  convert(value: Value): Value | undefined;
  /** Whether every value that converts stays the number or text that it was, in a column that can take it over. */
  readonly keepsValues: boolean;
  /** For a change of unit that was asked for, such as "multiplied by 100". */
  readonly scaling?: string;
  /** For a change of unit that nobody has asked for: how to ask, completing "use --convert pkg.Table.Field". */
  readonly offer?: string;
}

const INTEGERS: readonly FieldTypeName[] = ['int8', 'int16', 'int32', 'int64'];

/** Those whose values are some of those of `varchar`. */
const TEXTS: readonly FieldTypeName[] = ['qname', 'enum', 'date'];

const isInteger = (type: FieldTypeName): boolean => INTEGERS.includes(type);
/** A number without a unit. */
export const isPlain = (type: FieldTypeName): boolean => isInteger(type) || isFloat({ type });

/** The types with a unit, and how many of it `--convert` takes one of a plain number for. */
const UNITS: Partial<Record<FieldTypeName, { readonly factor: bigint; readonly offer: string }>> = {
  currency: {
    factor: 10_000n,
    offer: ' if the plain numbers are whole units, so that 20 is 200000 ten-thousandths; add =100 if they are cents',
  },
  timestamp: { factor: 1n, offer: ' if the plain numbers are milliseconds; add =1000 if they are seconds' },
};

/** A smaller number is a time before March 1973, and more likely one in seconds or days. */
const LEAST_MILLISECONDS = 1e11;

const NOTHING: Conversion = { convert: () => undefined, keepsValues: false };

/** The same number or text in another type. */
function exactly(type: FieldTypeName | ValueType, value: Value): Value | undefined {
  const input = typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  const converted = valueOfType(type, input);
  return converted !== undefined && compareValues(converted, value) === 0 ? converted : undefined;
}

function wholeNumber(value: Value): bigint | undefined {
  return typeof value === 'bigint' || Number.isInteger(value) ? BigInt(value as number | bigint) : undefined;
}

function multiplied(type: FieldTypeName, value: Value, factor: bigint): Value | undefined {
  const whole = wholeNumber(value);
  if (whole !== undefined) return exactly(type, whole * factor);
  // 19.99 is not exact as a float, but it is the float that 199900 ten-thousandths come to.
  const product = Math.round((value as number) * Number(factor));
  return product / Number(factor) === value ? exactly(type, product) : undefined;
}

function divided(type: FieldTypeName, value: Value, factor: bigint): Value | undefined {
  const whole = wholeNumber(value) as bigint;
  if (whole % factor === 0n) return exactly(type, whole / factor);
  const quotient = Number(whole) / Number(factor);
  return isFloat({ type }) && BigInt(Math.round(quotient * Number(factor))) === whole
    ? exactly(type, quotient)
    : undefined;
}

/** Only text that the value would be written as again: "007" and "1.50" would lose something. */
function parsed(type: FieldTypeName, text: string): Value | undefined {
  const isWhole = isInteger(type) && /^-?\d{1,19}$/.test(text);
  const value = exactly(type, type === 'bool' ? text === 'true' : isWhole ? BigInt(text) : Number(text));
  return value !== undefined && String(value) === text ? value : undefined;
}

/** The value that a text is the JSON of. That must not be `null`, which no field holds. */
function parsedJson(text: Value): Value | undefined {
  try {
    return valueOfType('json', parseLossless(text as string));
  } catch {
    return undefined;
  }
}

/** Whether `--convert` applies to a change of type. */
export function changesUnit(from: FieldTypeName, to: FieldTypeName): boolean {
  return (isPlain(from) && to in UNITS) || (from in UNITS && isPlain(to));
}

function unitConversion(from: FieldTypeName, to: FieldTypeName, asked: Asked | undefined): Conversion {
  const { factor: usual, offer } = (UNITS[to] ?? UNITS[from]) as { factor: bigint; offer: string };
  if (asked) {
    const factor = asked.factor ?? usual;
    const [scale, verb] = to in UNITS ? [multiplied, 'multiplied'] : [divided, 'divided'];
    return { convert: (value) => scale(to, value, factor), keepsValues: false, scaling: `${verb} by ${factor}` };
  }
  if (to !== 'timestamp' || !isInteger(from)) return { ...NOTHING, offer };
  const isTime = (value: Value): boolean => Number(value) === 0 || Math.abs(Number(value)) >= LEAST_MILLISECONDS;
  return { convert: (value) => (isTime(value) ? exactly(to, value) : undefined), keepsValues: true, offer };
}

/** A `--convert`, with the factor that it names, if any. */
export interface Asked {
  readonly factor: bigint | undefined;
}

function listConversion(from: ValueType, to: ValueType, asked: Asked | undefined): Conversion {
  const ofItems = conversionOf(from, to, asked);
  const convert = (list: Value): Value | undefined => {
    const items = listItems(from, list).map((item) => ofItems.convert(item));
    return items.includes(undefined) ? undefined : listText(to, items as Value[]);
  };
  // One number may have another text in another type, and lists are searched by their text.
  return { ...ofItems, convert, keepsValues: false };
}

export function conversionOf(source: ValueType, target: ValueType, asked: Asked | undefined): Conversion {
  if (source.item && target.item) return listConversion(source.item, target.item, asked);
  const [from, to] = [source.type, target.type];
  if (changesUnit(from, to)) return unitConversion(from, to, asked);
  const both = (test: (type: FieldTypeName) => boolean): boolean => test(from) && test(to);
  const convert = (value: Value): Value | undefined => exactly(target, value);
  if (both(isPlain)) return { convert, keepsValues: isInteger(from) || !isInteger(to) };
  if (both((type) => isInteger(type) || isReference({ type }))) return { convert, keepsValues: true };
  if (both((type) => isInteger(type) || type === 'user')) return { convert, keepsValues: true };
  if (from === 'varchar' && TEXTS.includes(to)) return { convert, keepsValues: true };
  if (to === 'varchar' && (TEXTS.includes(from) || from === 'json')) return { convert, keepsValues: true };
  if (from === 'varchar' && to === 'json') return { convert: parsedJson, keepsValues: false };
  if (from === 'list' && to === 'json') return { convert: (text) => text, keepsValues: true };
  const isWritten = (type: FieldTypeName): boolean => isPlain(type) || type === 'bool';
  if (to === 'varchar' && isWritten(from)) return { convert: String, keepsValues: false };
  if (from === 'varchar' && isWritten(to)) return { convert: (text) => parsed(to, text as string), keepsValues: false };
  return NOTHING;
}
