import type { QName, Row, Table, Tree } from '../../model/app.js';
export interface Change {
  readonly table: Table;
  /** The whole record as the event leaves it. */
  readonly record: Row;
  /** For an existing record: what the fields that were written held until now. Absent for a new one. */
  readonly replaced?: Row;
}

export interface Event {
  readonly wsid: number;
  readonly offset: number;
  readonly time: number;
  readonly command: QName;
  readonly args?: Tree | undefined;
  /** Whether `args` is JSON of any form, as opposed to a checked tree. */
  readonly untyped?: boolean | undefined;
  readonly changes: readonly Change[];
}
