/** Applies a caller's rules to single records in memory: to those of a write, and to those in the log. */

import type { Expression, Row, Table } from '../../../model/app.js';
import { Evaluation } from '../../../storage/evaluate.js';
import { Overlay } from '../../../storage/overlay.js';
import { Staging } from '../../../storage/staging.js';
import type { Reader, StagedReader } from '../../../storage/store.js';
import { WSID } from '../../runtime/layout.js';
import type { Scope } from '../../runtime/scope.js';
import { withFoldedColumns } from '../../values/stored-rows.js';
import { formulasFor, shownFields, sightOf } from './sight.js';

export class Judge {
  readonly #reader: Reader;

  /** The other records are as `staged` has them, or else as they are committed. */
  constructor(
    private readonly scope: Scope,
    staged?: StagedReader,
  ) {
    const { store } = scope.runtime;
    this.#reader = new Overlay(store, staged ?? new Staging(store), scope.allowance.tenant);
  }

  meets(table: Table, record: Row, expression: Expression): Promise<boolean> {
    return this.#evaluation(table, record).holds(formulasFor(this.scope).condition(table, expression));
  }

  /** Whether a rule makes a stored record as good as absent. */
  async hides(table: Table, id: number): Promise<boolean> {
    const { presence } = sightOf(this.scope, table);
    const row = presence && (await this.#reader.get(this.scope.runtime.layout.of(table.name), [this.scope.wsid, id]));
    return row !== undefined && !(await this.#evaluation(table, row).holds(presence as NonNullable<typeof presence>));
  }

  /** `undefined` if the caller may not read the record. */
  async fieldsShown(table: Table, record: Row): Promise<ReadonlySet<string> | undefined> {
    const sight = sightOf(this.scope, table);
    if (!sight.rows && sight.sometimes.length === 0) return sight.always;
    const evaluation = this.#evaluation(table, record);
    if (sight.rows && !(await evaluation.holds(sight.rows))) return undefined;
    const met: boolean[] = [];
    for (const { when } of sight.sometimes) met.push(await evaluation.holds(when));
    return shownFields(sight, (at) => met[at]);
  }

  #evaluation(table: Table, record: Row): Evaluation {
    const { runtime, wsid } = this.scope;
    return new Evaluation(this.#reader, runtime.layout.of(table.name), {
      ...withFoldedColumns(table, record),
      [WSID]: wsid,
    });
  }
}
