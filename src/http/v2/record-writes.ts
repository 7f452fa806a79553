/** The answers to document writes, with the records if the caller prefers that. */
import type { Outcome } from '../../engine/runtime/command.js';
import type { Scope } from '../../engine/runtime/scope.js';
import type { DocumentChange } from '../../engine/writes/document-change.js';
import { writeDocuments } from '../../engine/writes/documents.js';
import { type Representation, representationOf } from '../../engine/writes/representation.js';
import type { Table } from '../../model/app.js';
import { isVerandaError } from '../../model/error.js';
import type { Call } from '../request/call.js';
import { type Answer, jsonAnswer } from '../response/answer.js';
import { entityTag } from './entity-tags.js';
import { outcomeOnce, replayHeaders } from './idempotency.js';
import { commandResponse } from './responses.js';

const REPRESENTATION = /(^|,)\s*return\s*=\s*"?representation"?\s*($|[;,])/i;
const APPLIED = { 'Preference-Applied': 'return=representation' };

/** `undefined` if they were not asked for, or cannot be had: the write is done, so its answer must be a success. */
async function preferredRecords(
  call: Call,
  scope: Scope,
  changes: readonly DocumentChange[],
  { recordIds }: Outcome,
): Promise<(Representation | undefined)[] | undefined> {
  const { prefer } = call.request.headers;
  if (typeof prefer !== 'string' || !REPRESENTATION.test(prefer) || !recordIds) return undefined;
  // Rules are judged anew, at the time of this read.
  const reading = { ...scope };
  const records: (Representation | undefined)[] = [];
  try {
    for (const [at, { table }] of changes.entries())
      records.push(await representationOf(reading, table as Table, recordIds[at]));
  } catch (error) {
    if (!isVerandaError(error)) throw error;
    return undefined;
  }
  return records;
}

export async function writeRecord(call: Call, scope: Scope, change: DocumentChange): Promise<Answer> {
  const outcome = await outcomeOnce(call, scope, (keyed) => writeDocuments(keyed, [change]));
  const records = await preferredRecords(call, scope, [change], outcome);
  const [record] = records ?? [];
  const headers = {
    ETag: entityTag(record?.version ?? outcome.offset),
    ...replayHeaders(outcome),
    ...(records && APPLIED),
  };
  return jsonAnswer(call.route.status, { ...commandResponse(outcome), record: record?.json }, headers);
}

export async function writeBatch(call: Call, scope: Scope, changes: readonly DocumentChange[]): Promise<Answer> {
  const outcome = await outcomeOnce(call, scope, (keyed) =>
    writeDocuments(keyed, changes, { numberAroundGivenIds: true }),
  );
  const records = await preferredRecords(call, scope, changes, outcome);
  const body = { ...commandResponse(outcome), records: records?.map((record) => record?.json ?? null) };
  return jsonAnswer(call.route.status, body, { ...replayHeaders(outcome), ...(records && APPLIED) });
}
