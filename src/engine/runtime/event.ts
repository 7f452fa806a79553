import type { QName, Row, Table, Tree } from '../../model/app.js';
/** What an event did to one record. `record` is the whole of it, as the event leaves it. */
export type Change =
  | { readonly kind: 'create'; readonly table: Table; readonly record: Row }
  /** `replaced` has what the fields that were written held until now. */
  | { readonly kind: 'update'; readonly table: Table; readonly record: Row; readonly replaced: Row };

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
