/** Checks a request's parameters, headers and body against its route. */
import { parse as parseForm, unescape as unescapeQuery } from 'node:querystring';
import type { Static } from '@sinclair/typebox';
import { badRequest, quote } from '../../model/error.js';
import { parseJson } from '../../model/json.js';
import { hasBody } from './body.js';
import type { Call, Route } from './call.js';
import { validate, validateParameters } from './validation.js';

export interface Input<R extends Route> {
  readonly query: Static<R['query']>;
  readonly headers: Static<R['headers']>;
  readonly body: Static<R['body']>;
  /** The content of a query parameter that is declared as JSON. */
  readonly payload: R['payload'] extends object ? Static<NonNullable<R['payload']>> : undefined;
}

/** The parameters of a URL, as text. */
export type Query = Record<string, unknown>;

/** The JSON of the parameter `payload`. Without that parameter it is the whole query string. */
function payloadOf(url: string, { payload }: Query): unknown {
  const text =
    typeof payload === 'string'
      ? payload
      : url.includes('?') && unescapeQuery(url.slice(url.indexOf('?') + 1).replaceAll('+', ' '));
  if (!text) throw badRequest('The parameter "payload" is missing', { code: 'missing_parameter', field: 'payload' });
  return parseJson(text, 'The payload');
}

function withForm(query: Query, text: string): Query {
  const form = parseForm(text);
  const twice = Object.keys(form).find((name) => query[name] !== undefined);
  if (twice === undefined) return { ...query, ...form };
  throw badRequest(`The parameter ${quote(twice)} is given both in the URL and in the body`, {
    code: 'invalid_parameter',
    field: twice,
  });
}

function bodyOf({ route, isBodyRaw }: Call, text: string): unknown {
  if (isBodyRaw) return { args: { Body: text } };
  const isEmpty = route.formParameters || text.trim() === '';
  if (isEmpty && route.bodyKind === 'required') throw badRequest('The request needs a JSON body');
  return isEmpty ? {} : validate(route.body, parseJson(text, 'The body'), 'body field');
}

export async function checkedInput(call: Call, query: Query): Promise<Input<Route>> {
  const { route, request } = call;
  const readsBody = route.bodyKind !== 'stream' && route.bodyKind !== 'ignored' && hasBody(request);
  const text = readsBody ? await call.text() : '';
  await call.allowance.pace(request.url?.length ?? 0);
  return {
    query: validateParameters(route.query, route.formParameters && text ? withForm(query, text) : query, 'parameter'),
    headers: validate(route.headers, request.headers, 'header'),
    body: bodyOf(call, text),
    payload: route.payload && validate(route.payload, payloadOf(request.url as string, query), 'payload field'),
  };
}
