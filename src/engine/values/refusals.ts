/** The errors for a name or an ID that leads nowhere, and how an error gets its place in a request. */
import type { Structure, Table } from '../../model/app.js';
import { isVerandaError, quote, VerandaError } from '../../model/error.js';

export function placeOf(parent: string, name: string): string {
  return parent === '' || name === '' ? parent + name : `${parent}.${name}`;
}

/** The same error with another message or field. */
export function reworded(error: VerandaError, message: string, field: string | undefined): VerandaError {
  return new VerandaError(error.status, message, { ...error, field, ...('cause' in error && { cause: error.cause }) });
}

/** Runs `work`, whose refusals are all about one field. */
export function atField<T>(field: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw isVerandaError(error) ? reworded(error, error.message, field || undefined) : error;
  }
}

interface UnknownFieldOptions {
  readonly status?: number | undefined;
  /** The path of the object that has the name, for the error's `field`. */
  readonly parent?: string;
  /** Whether a field may be suggested to this caller. */
  readonly mayName?: ((known: string) => boolean) | undefined;
}

/** `options` may be just the status. */
export function unknownField(
  structure: Structure,
  name: string,
  place: string,
  options: UnknownFieldOptions | number = {},
): VerandaError {
  const {
    status = 400,
    parent = '',
    mayName,
  }: UnknownFieldOptions = typeof options === 'number' ? { status: options } : options;
  const fields = [...structure.fields.keys()].filter((known) => mayName?.(known) ?? true);
  const similar = [...fields, ...structure.containers.keys()].find(
    (known) => known.toLowerCase() === name.toLowerCase(),
  );
  const hint = similar ? `; did you mean ${similar}?` : '';
  const message = `${structure.name} has no field ${quote(name)}${place && ` (in ${place})`}${hint}`;
  // No declared name is longer, and an error never echoes a whole request.
  const field = placeOf(parent, name.slice(0, 255));
  return new VerandaError(status, message, status === 400 ? { code: 'unknown_field', field } : {});
}

export function noSuchRecord(table: Table, id: number | bigint): VerandaError {
  const what = table.singleton && id === 0 ? 'has not been created' : `has no record ${id}`;
  return new VerandaError(404, `${table.name} ${what} in this workspace`, { code: 'record_not_found' });
}
