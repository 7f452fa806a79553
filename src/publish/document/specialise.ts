/** Turns an operation of the spec into one of a role's document. */
import type { JsonObject } from '../../model/json.js';
import { type BaseOperation, filledWith, type Payload, resolved } from './base-spec.js';
import { stated } from './rules.js';
import type { Details } from './template.js';

/** The other schemes only send the same token in other ways. The cookie is what lets an `<img>` download. */
const publishedSchemes = (method: string): string[] =>
  method === 'get' ? ['BearerAuth', 'CookieAuth'] : ['BearerAuth'];

export interface Specialisation extends Details {
  readonly fixed: Readonly<Record<string, string>>;
  /** The 429 with its rates, if a `LIMIT` applies. */
  readonly limited?: Payload | undefined;
  /** Members of the operation that replace the spec's, or are added. */
  readonly heading?: JsonObject & { readonly tags?: readonly string[] };
}

export interface RoleOperation {
  readonly path: string;
  readonly method: string;
  readonly isBrief: boolean | undefined;
  readonly operation: JsonObject & { readonly tags: readonly string[]; readonly security: readonly JsonObject[] };
}

function parametersOf(base: BaseOperation, { fixed, parameters = {} }: Specialisation): JsonObject[] {
  return base.parameters.flatMap((parameter) => {
    const change = parameters[parameter.name];
    if (change === null || (parameter.in === 'path' && parameter.name in fixed)) return [];
    const { note, ...changed } = { ...parameter, ...change };
    return [{ ...changed, description: [changed.description, note].filter(Boolean).join(' ') || undefined }];
  });
}

function successOf(general: Payload, { answer, wholeAnswer, shareAnswer }: Specialisation): Payload {
  const filled = answer ? filledWith(general, answer) : general;
  const json = filled.content?.['application/json'];
  const schema = wholeAnswer ?? (json && shareAnswer?.(json.schema));
  return schema ? { ...filled, content: { 'application/json': { schema } } } : filled;
}

function responsesOf(base: BaseOperation, specialisation: Specialisation): Record<string, Payload> {
  const { limited } = specialisation;
  const responses: Record<string, Payload> = { ...base.responses, ...(limited && { 429: limited }) };
  for (const [status, response] of Object.entries(responses)) {
    if (status.startsWith('2')) responses[status] = successOf(resolved(response), specialisation);
  }
  return responses;
}

export function specialise(base: BaseOperation, specialisation: Specialisation): RoleOperation {
  const { fixed, heading, statement, requestBody = base.requestBody } = specialisation;
  const parameters = parametersOf(base, specialisation);
  return {
    path: base.path.replace(/\{(\w+)\}/g, (whole, name: string) => fixed[name] ?? whole),
    method: base.method,
    isBrief: specialisation.isBrief,
    operation: {
      operationId: base.operationId,
      tags: base.tags,
      summary: base.summary,
      description: base.description,
      'x-veranda': { operation: base.operationId },
      ...heading,
      ...(statement && stated(statement, heading?.description ?? base.description)),
      security: base.security.filter((choice) => publishedSchemes(base.method).some((scheme) => scheme in choice)),
      parameters: parameters.length > 0 ? parameters : undefined,
      requestBody: requestBody ?? undefined,
      responses: responsesOf(base, specialisation),
    },
  };
}
