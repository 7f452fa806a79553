import type { OutgoingHttpHeaders } from 'node:http';
import { isVerandaError, VerandaError } from '../../model/error.js';
import { generalCode } from '../../model/error-codes.js';
import { type Answer, jsonAnswer } from './answer.js';

/** What the caller may know of a failure. Only a `VerandaError`, or Fastify's word on a malformed request, says why. */
export function publicError(error: unknown): VerandaError {
  // One made by an app's own, older copy of the package has no code.
  if (isVerandaError(error)) return error.code ? error : Object.assign(error, { code: generalCode(error.status) });
  const {
    code,
    statusCode = 500,
    message,
  } = (error ?? {}) as { code?: unknown; statusCode?: number; message?: string };
  if (String(code).startsWith('FST_') && statusCode < 500) return new VerandaError(statusCode, String(message));
  return new VerandaError(500, 'Internal server error', { cause: error });
}

export function errorHeaders({
  status,
  retryAfter,
  headers,
}: VerandaError & { headers?: OutgoingHttpHeaders }): OutgoingHttpHeaders {
  return {
    ...headers,
    ...(retryAfter !== undefined && { 'Retry-After': String(retryAfter) }),
    ...(status === 401 && { 'WWW-Authenticate': 'Bearer' }),
  };
}

export function errorJson({ status, message, code, field, qname, data }: VerandaError): object {
  return { status, message, code, field, qname, data };
}

/** An error as API v2 and the server's own routes spell it. */
export function renderError(error: VerandaError): Answer {
  return jsonAnswer(error.status, errorJson(error), errorHeaders(error));
}
