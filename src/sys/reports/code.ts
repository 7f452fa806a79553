/** The built-in queries that read any table. They see only what the caller's grants let API v2 show. */

import { admit, memberOf } from '../../engine/access/admission.js';
import { read } from '../../engine/reads/read.js';
import { narrowedTo } from '../../engine/reads/request.js';
import type { Code, QueryCode, TableQueryCode } from '../../engine/runtime/code.js';
import { isListable } from '../../model/capabilities.js';
import { badRequest, quote } from '../../model/error.js';
import { stringifyJson } from '../../model/json.js';
import { findMember } from '../../model/names.js';
import { decodeValue, encodeValue } from '../../model/values.js';
import { getCDoc } from './cdoc.js';
import { journal } from './journal.js';
import { MAX_REPORT_BYTES } from './readable.js';
import { parseSelect } from './select-parser.js';
import { state } from './state.js';

const collection: TableQueryCode = async (scope, args) => {
  const table = memberOf(scope, 'table', args.Schema as string, 400);
  if (!isListable(table)) throw badRequest(`Schema must be a CDoc, which ${table.name} is not`);
  await admit(scope, table.name, 'SELECT');
  return {
    table,
    id: args.ID ? (decodeValue('ref', encodeValue(args.ID as bigint), 'args.ID') as number) : undefined,
  };
};

const sqlQuery: QueryCode = async function* (scope, args) {
  const { from, id, request } = parseSelect(args.Query as string);
  const structure = findMember(scope.type, 'table', from) ?? findMember(scope.type, 'view', from);
  if (!structure) throw badRequest(`Query: a ${scope.type.name} workspace has no table or view ${quote(from)}`);
  await admit(scope, from, 'SELECT');
  // As in API v2, a singleton goes by the ID 0.
  const named = id === 0 ? (scope.runtime.singletonIds.get(from) ?? 0) : id;
  for await (const { rows } of read(scope, structure, narrowedTo(named, request))) {
    for (const Result of rows.map((row) => stringifyJson(row))) {
      if (Buffer.byteLength(Result) > MAX_REPORT_BYTES)
        throw badRequest(`Query: a row is larger than ${MAX_REPORT_BYTES} bytes`);
      yield { Result };
    }
  }
};

export const reportCode: Partial<Code> = {
  tableQueries: { 'sys.Collection': collection },
  queries: { 'sys.GetCDoc': getCDoc, 'sys.State': state, 'sys.Journal': journal, 'sys.SqlQuery': sqlQuery },
};
