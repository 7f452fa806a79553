import { createHash, hash } from 'node:crypto';
import type { ReadRecord } from '../../engine/reads/read.js';
import type { Allowance } from '../../engine/runtime/allowance.js';
import { stringifyJson } from '../../model/json.js';
import { Answer, JSON_TYPE, matchesTag } from '../response/answer.js';
import { largeJson } from '../response/large-json.js';
import { entityTag } from './entity-tags.js';

async function hashInPieces(allowance: Allowance, json: unknown): Promise<string> {
  const hashing = createHash('sha256');
  for await (const chunk of largeJson(allowance, [json])) hashing.update(chunk);
  return hashing.digest('hex');
}

/** A record with its tag, or a 304. A large one is written out twice: for the tag, and then for the caller. */
export async function recordAnswer(
  allowance: Allowance,
  { json, version, isLarge }: ReadRecord,
  ifNoneMatch: string | undefined,
): Promise<Answer> {
  const text = isLarge ? undefined : stringifyJson(json);
  const ETag = entityTag(version, text === undefined ? await hashInPieces(allowance, json) : hash('sha256', text));
  if (matchesTag(ifNoneMatch, ETag)) return new Answer(304, { ETag });
  return new Answer(200, { 'Content-Type': JSON_TYPE, ETag }, text ?? largeJson(allowance, [json]));
}
