/** The source of a client's `createApi` and of its entry. */
import type { Kind } from './runtime/api.js';
import type { ClientOperation, TypedDocument } from './typed-document.js';

/** What hey-api calls an operation's function, and the start of the names of its types. */
interface Generated {
  readonly functionName: string;
  readonly typeName: string;
}

const KINDS: Readonly<Record<string, Kind>> = {
  login: 'signIn',
  refreshToken: 'signIn',
  listDocuments: 'list',
  listRecords: 'list',
  findRecords: 'find',
  readView: 'list',
  runQuery: 'list',
  createBlob: 'upload',
  createTemporaryBlob: 'upload',
  readBlob: 'download',
  readTemporaryBlob: 'download',
  createChannel: 'stream',
};

/** The member of an answer that holds its rows, where that is not `result`. */
const HOLDERS: Readonly<Record<string, string | undefined>> = {
  listDocuments: 'results',
  listRecords: 'results',
  findRecords: 'results',
  readView: 'results',
  runQuery: 'results',
  readTotals: 'results',
  readDocument: undefined,
  createDocument: 'record',
  updateDocument: 'record',
  deactivateDocument: 'record',
  writeBatch: 'records',
};

const holderOf = ({ general }: ClientOperation): string | undefined =>
  general in HOLDERS ? HOLDERS[general] : 'result';
const kindOf = ({ general }: ClientOperation): Kind => KINDS[general] ?? 'call';
const routeOf = ({ method, url }: ClientOperation): string => `${method} ${url}`;

const SDK_FUNCTION =
  /^export const ([\w$]+) = .*?Options<([\w$]+)Data, .*?\.(get|post|put|patch|delete)<[\s\S]*?^\s*url: '([^']+)'/gm;

/** hey-api changes the case of names and avoids reserved words, so its names are read from what it wrote. */
function generatedNames(sdk: string): (operation: ClientOperation) => Generated {
  const names = new Map<string, Generated>();
  for (const [, functionName = '', typeName = '', method = '', url] of sdk.matchAll(SDK_FUNCTION)) {
    names.set(`${method.toUpperCase()} ${url}`, { functionName, typeName });
  }
  return (operation) => {
    const found = names.get(routeOf(operation));
    if (!found) throw new Error(`hey-api wrote no function for ${operation.id}`);
    return found;
  };
}

function methodType(operation: ClientOperation, { functionName, typeName }: Generated): string {
  const data = `types.${typeName}Data`;
  const answer = `types.${typeName}Responses[keyof types.${typeName}Responses]`;
  const row = `types.${operation.rows[0] ?? 'SysAny'}`;
  if (operation.general === 'readDocument') return `methods.GetMethod<${data}, ${row}>`;
  if (operation.general === 'readTotals') return `methods.TotalsMethod<${data}, ${row}>`;
  if (holderOf(operation)?.startsWith('record')) return `methods.WriteMethod<${data}, ${answer}>`;
  switch (kindOf(operation)) {
    case 'list':
      return `methods.ListMethod<${data}, ${row}>`;
    case 'find':
      return `methods.FindMethod<${data}, ${row}>`;
    case 'upload':
      return `methods.UploadMethod<${data}, ${answer}>`;
    case 'download':
      return `methods.Method<${data}, File>`;
    case 'stream':
      return `methods.Method<${data}, Awaited<ReturnType<typeof sdk.${functionName}>>>`;
    default:
      return `methods.Method<${data}, ${answer}>`;
  }
}

function member(comment: string, name: string, type: string): string {
  const lines = comment.replaceAll('*/', '*\\/').split(/\r?\n/);
  return `  /**\n${lines.map((line) => `   * ${line}`.trimEnd()).join('\n')}\n   */\n  ${name}: ${type};`;
}

function answerEntries(operation: ClientOperation): string[] {
  if (operation.rows.length === 0) return [];
  const areTotals = operation.general === 'readTotals' || undefined;
  const answer = { types: operation.rows, member: holderOf(operation), areTotals };
  return [`    ${JSON.stringify(routeOf(operation))}: ${JSON.stringify(answer)},`];
}

/** `api.gen.ts`, for the source of hey-api's `sdk.gen.ts`. */
export function apiSource({ operations, layouts }: TypedDocument, sdk: string): string {
  const generated = generatedNames(sdk);
  const free = (name: string): string => (operations.some(({ id }) => id === name) ? `$${name}` : name);
  const names = { token: free('token'), watch: free('watch') };
  const channel = operations.find(({ general }) => general === 'createChannel');
  const members = [
    member('The token that calls are sent with. Set it to `undefined` to sign out.', names.token, 'string | undefined'),
    ...operations.map((found) =>
      member(`${found.summary}\n\n${found.description}`, found.id, methodType(found, generated(found))),
    ),
  ];
  if (channel) {
    const entity = `types.${generated(channel).typeName}Data['body']['subscriptions'][number]['entity']`;
    const comment = 'Tells when views change, and reconnects by itself.';
    members.push(member(comment, names.watch, `methods.WatchMethod<Exclude<${entity}, 'sys.Heartbeat30'>>`));
  }
  const entries = operations.map(
    (found) => `      ${found.id}: ['${kindOf(found)}', sdk.${generated(found).functionName}],`,
  );
  return `import { type ApiOptions, assembleApi, type Blueprint } from './runtime/api.js';
import type { Model } from './runtime/exact.js';
import type * as methods from './runtime/methods.js';
import * as sdk from './sdk/sdk.gen.js';
import type * as types from './sdk/types.gen.js';

export interface Api {
${members.join('\n')}
}

export const model: Model = {
  layouts: {
${Object.entries(layouts)
  .map(([name, layout]) => `    ${name}: ${JSON.stringify(layout)},`)
  .join('\n')}
  },
  answers: {
${operations.flatMap(answerEntries).join('\n')}
  },
};

/** A client whose methods return the answer's data, and throw an \`ApiError\` when the server refuses. */
export function createApi(options: ApiOptions): Api {
  const blueprint: Blueprint = {
    model,
    names: ${JSON.stringify(names)},${channel ? `\n    channelUrl: ${JSON.stringify(channel.url)},` : ''}
    operations: {
${entries.join('\n')}
    },
  };
  return assembleApi(blueprint, options) as Api;
}
`;
}

/** `index.ts`. It names the libraries that the client needs, so that a project's \`lib\` need not. */
export const INDEX_SOURCE = `/// <reference lib="es2022" />
/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import { model } from './api.gen.js';
import { makeExact } from './runtime/exact.js';
import { type Client, type Config, createClient as createPlainClient } from './sdk/client/index.js';
import { client as sharedClient } from './sdk/client.gen.js';

export { type Api, createApi } from './api.gen.js';
export { type ApiOptions, etagOf } from './runtime/api.js';
export type { Condition, Include, Key, Order, Selected, Where } from './runtime/constraints.js';
export { ApiError } from './runtime/error.js';
export { stringifyExact } from './runtime/json.js';
export type { Page } from './runtime/methods.js';
export type { Amount, Measurable, Group, Grouping } from './runtime/totals.js';
export type { Subscription, Update, WatchOptions } from './runtime/watch.js';
export * from './sdk/sdk.gen.js';
export type * from './sdk/types.gen.js';

/** What the plain functions use unless they are given a \`client\`. Its \`baseUrl\` must end in \`/api/v2\`. */
export const client: Client = makeExact(sharedClient, {}, model);

/** Another client for the plain functions. */
export function createClient(config?: Config): Client {
  return makeExact(createPlainClient(), config, model);
}
`;
