import type { Table } from '../../model/app.js';
import type { JsonObject } from '../../model/json.js';

interface Asked {
  readonly fields: JsonObject;
  /** Says in a refusal which of a request's changes it is about. */
  readonly label?: string;
}

export interface DocumentCreation extends Asked {
  readonly kind: 'create';
  readonly table: Table;
}

/** Updates the active record that has the same values in a `UNIQUE`, or else creates one. */
export interface DocumentUpsert extends Asked {
  readonly kind: 'upsert';
  readonly table: Table;
  /** The fields of that `UNIQUE`. */
  readonly by?: readonly string[] | undefined;
}

export interface DocumentUpdate extends Asked {
  readonly kind: 'update';
  /** Without it, the ID alone finds the record. */
  readonly table?: Table;
  /** A `bigint` is an int64 that no record can have. */
  readonly id: number | bigint;
  /** Set for the form of `sys.CUD`, in which `null` counts as not sent, and an unset field was read as zero. */
  readonly ignoreNull?: boolean;
  /** The record must still be in one of these versions. */
  readonly versions?: readonly number[] | undefined;
}

/** A change to a record that a caller asks for directly. */
export type DocumentChange = DocumentCreation | DocumentUpsert | DocumentUpdate;
