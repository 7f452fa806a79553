import type { TObject, TSchema } from '@sinclair/typebox';
import { type TypeCheck, TypeCompiler, type ValueError, ValueErrorType } from '@sinclair/typebox/compiler';
import { badRequest, quote, type VerandaError } from '../../model/error.js';

/** What a member of the checked object is called in a message. */
export type Noun = 'path parameter' | 'parameter' | 'header' | 'body field' | 'payload field';

const MAX_NAME_LENGTH = 255;

const compiled = new WeakMap<TSchema, TypeCheck<TSchema>>();

function expectationOf(schema: TSchema): string {
  const options: TSchema[] = schema.anyOf ?? [schema];
  if (options.every((option) => 'const' in option))
    return options.map((option) => JSON.stringify(option.const)).join(' or ');
  const [{ type, minimum, maximum, maxLength, pattern }] = options as [TSchema];
  const isInt64 = options.some((option) => option.type === 'bigint');
  return [
    `${/^[aeiou]/.test(type) ? 'an' : 'a'} ${type}`,
    minimum !== undefined && `from ${minimum}`,
    (maximum !== undefined || isInt64) && `up to ${maximum ?? '2^63-1'}`,
    maxLength !== undefined && `of at most ${maxLength} characters`,
    pattern !== undefined && `that matches ${pattern}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function explain(error: ValueError, noun: Noun, field = ''): string {
  const name = quote(field);
  const subject = error.path === '' ? `The ${noun.split(' ')[0]}` : `The ${noun} ${name}`;
  switch (error.type) {
    case ValueErrorType.ObjectAdditionalProperties: {
      const known = Object.keys((error.schema as TObject).properties);
      return `Unknown ${noun} ${name}; ${known.length > 0 ? `the known ones are ${known.join(', ')}` : 'this route takes none'}`;
    }
    case ValueErrorType.ObjectRequiredProperty:
      return `${subject} is missing`;
    case ValueErrorType.ArrayMinItems:
      return `${subject} needs at least ${error.schema.minItems} ${error.schema.minItems === 1 ? 'entry' : 'entries'}`;
    case ValueErrorType.ArrayMaxItems:
      return `${subject} has more than ${error.schema.maxItems} entries`;
    default:
      if (noun === 'parameter' && Array.isArray(error.value)) return `${subject} is given more than once`;
      return `${subject} must be ${expectationOf(error.schema)}`;
  }
}

/** A JSON pointer as `changes[0].op`. A name that a caller made up is cut short. */
function fieldAt(pointer: string, root: unknown): string | undefined {
  let field = '';
  let parent = root;
  for (const escaped of pointer.split('/').slice(1)) {
    const step = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    field += Array.isArray(parent) ? `[${step}]` : `${field && '.'}${step.slice(0, MAX_NAME_LENGTH)}`;
    parent = (parent as Record<string, unknown> | undefined)?.[step];
  }
  return field || undefined;
}

function codeOf({ type }: ValueError, noun: Noun): string {
  const isField = noun.endsWith('field');
  if (type === ValueErrorType.ObjectAdditionalProperties) return isField ? 'unknown_field' : 'unknown_parameter';
  if (type === ValueErrorType.ObjectRequiredProperty) return isField ? 'required' : 'missing_parameter';
  if (type === ValueErrorType.ArrayMaxItems) return 'limit_exceeded';
  return isField ? 'invalid_value' : 'invalid_parameter';
}

function refusalOf(error: ValueError, noun: Noun, root: unknown): VerandaError {
  const deeper = error.errors.map((errors) => errors.First()).find((inner) => inner && inner.path !== error.path);
  if (deeper) return refusalOf(deeper, noun, root);
  const field = fieldAt(error.path, root);
  return badRequest(explain(error, noun, field), { code: codeOf(error, noun), field });
}

/** Checks a value with one of the generated validators. */
export function validate<T>(schema: TSchema, value: unknown, noun: Noun): T {
  let check = compiled.get(schema);
  if (!check) {
    check = TypeCompiler.Compile(schema);
    compiled.set(schema, check);
  }
  if (!check.Check(value)) throw refusalOf(check.Errors(value).First() as ValueError, noun, value);
  return value as T;
}

const INTEGER = /^-?\d{1,20}$/;

const integerNames = new WeakMap<TObject, string[]>();

function integerNamesOf(schema: TObject): string[] {
  let names = integerNames.get(schema);
  if (!names) {
    const declared = Object.entries(schema.properties);
    names = declared.filter(([, type]) => (type.anyOf?.[0] ?? type).type === 'integer').map(([name]) => name);
    integerNames.set(schema, names);
  }
  return names;
}

/** Checks parameters, which arrive as text. Those declared as integers are replaced by numbers, or `bigint` where they must. */
export function validateParameters<T>(schema: TObject, values: Record<string, unknown>, noun: Noun): T {
  for (const name of integerNamesOf(schema)) {
    const text = values[name];
    if (typeof text === 'string' && INTEGER.test(text))
      values[name] = Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
  }
  return validate(schema, values, noun);
}
