/** How API v1 spells what the engine returns. */
import type { VerandaError } from '../../model/error.js';
import { Answer, jsonAnswer } from '../response/answer.js';
import { errorHeaders } from '../response/errors.js';
import type { ListFormat } from '../response/lists.js';

function errorJson({ status, qname = 'sys.Error', message, code, field, data }: VerandaError): object {
  return { HTTPStatus: status, QName: qname, Message: message, Code: code, Field: field, Data: data };
}

/** Any text fits into a header this way, and a long one does not overflow a proxy's buffer. */
const headerText = (text: string): string => encodeURI(Buffer.from(text).toString('utf8', 0, 200));

/** What a plain-text body has no place for. */
function detailHeaders({ code, field }: VerandaError): Record<string, string> {
  return {
    ...(code && { 'X-Error-Code': headerText(String(code)) }),
    ...(field && { 'X-Error-Field': headerText(String(field)) }),
  };
}

/** Functions answer an error in JSON; the BLOB and notification routes in plain text. */
export function renderError(error: VerandaError, url: string): Answer {
  if (url.startsWith('/api/')) return jsonAnswer(error.status, { 'sys.Error': errorJson(error) }, errorHeaders(error));
  const type = url.startsWith('/blob/') ? 'text/plain' : 'text/plain; charset=utf-8';
  return new Answer(
    error.status,
    { ...errorHeaders(error), ...detailHeaders(error), 'Content-Type': type, 'X-Content-Type-Options': 'nosniff' },
    error.message,
  );
}

export const SECTIONS: ListFormat = {
  empty: () => '{}',
  opening: '{"sections":[{"type":"","elements":[',
  closing: (_last, error) => (error ? `]}],"sys.Error":${JSON.stringify(errorJson(error))}}` : ']}]}'),
};
