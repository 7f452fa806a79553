// Generated from openapi/v1.yaml by `npm run generate`. Do not edit.
import { Type } from '@sinclair/typebox';
import type * as types from './sdk/types.gen.js';

export const routes = {
  query: {
    method: 'POST',
    url: '/api/:owner/:app/:wsid/q.:name',
    status: 200,
    token: 'optional',
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "name": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'optional',
    body: Type.Object({ "args": Type.Optional(Type.Union([Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: Type.Unknown() })), Type.Null()])), "elements": Type.Optional(Type.Union([Type.Array(Type.Object({ "path": Type.Optional(Type.Union([Type.String(), Type.Null()])), "fields": Type.Optional(Type.Union([Type.Array(Type.String(), {"maxItems":2000}), Type.Null()])), "refs": Type.Optional(Type.Union([Type.Array(Type.Array(Type.String(), {"minItems":2,"maxItems":2}), {"maxItems":100}), Type.Null()])) }, { additionalProperties: false }), {"maxItems":32}), Type.Null()])), "filters": Type.Optional(Type.Union([Type.Array(Type.Object({ "expr": Type.Union([Type.Literal("eq"),Type.Literal("notEq"),Type.Literal("gt"),Type.Literal("lt"),Type.Literal("and"),Type.Literal("or")]), "args": Type.Unknown() }, { additionalProperties: false })), Type.Null()])), "orderBy": Type.Optional(Type.Union([Type.Array(Type.Object({ "field": Type.String(), "desc": Type.Optional(Type.Union([Type.Boolean(), Type.Null()])) }, { additionalProperties: false }), {"maxItems":8}), Type.Null()])), "startFrom": Type.Optional(Type.Union([Type.Integer({"minimum":0,"maximum":9007199254740991}), Type.Null()])), "count": Type.Optional(Type.Union([Type.Integer({"minimum":0,"maximum":9007199254740991}), Type.Null()])) }, { additionalProperties: false }),
  },
  command: {
    method: 'POST',
    url: '/api/:owner/:app/:wsid/c.:name',
    status: 200,
    token: 'optional',
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "name": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'optional',
    body: Type.Object({ "args": Type.Optional(Type.Union([Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: Type.Unknown() })), Type.Null()])), "unloggedArgs": Type.Optional(Type.Union([Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: Type.Unknown() })), Type.Null()])), "cuds": Type.Optional(Type.Union([Type.Array(Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: Type.Unknown() }))), Type.Null()])) }),
  },
  uploadBlobs: {
    method: 'POST',
    url: '/blob/:owner/:app/:wsid',
    status: 200,
    token: 'optional',
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]) }, { additionalProperties: false }),
    query: Type.Object({ "name": Type.Optional(Type.String()), "mimeType": Type.Optional(Type.String()), "ttl": Type.Optional(Type.Union([Type.Literal("1d")])) }, { additionalProperties: false }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'stream',
    body: Type.Unknown(),
  },
  downloadBlob: {
    method: 'GET',
    url: '/blob/:owner/:app/:wsid/:id',
    status: 200,
    token: 'optional',
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "id": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
  downloadBlobByPost: {
    method: 'POST',
    url: '/blob/:owner/:app/:wsid/:id',
    status: 200,
    token: 'optional',
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "id": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
  openChannel: {
    method: 'GET',
    url: '/n10n/channel',
    status: 200,
    token: 'optional',
    formParameters: false,
    path: Type.Object({  }, { additionalProperties: false }),
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: Type.Object({ "SubjectLogin": Type.Optional(Type.String()), "ProjectionKey": Type.Optional(Type.Union([Type.Array(Type.Object({ "App": Type.String(), "Projection": Type.String(), "WS": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]) })), Type.Null()])) }),
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
  subscribe: {
    method: 'GET',
    url: '/n10n/subscribe',
    status: 200,
    token: 'optional',
    formParameters: false,
    path: Type.Object({  }, { additionalProperties: false }),
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: Type.Object({ "Channel": Type.String(), "ProjectionKey": Type.Union([Type.Array(Type.Object({ "App": Type.String(), "Projection": Type.String(), "WS": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]) })), Type.Null()]) }),
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
  unsubscribe: {
    method: 'GET',
    url: '/n10n/unsubscribe',
    status: 200,
    token: 'optional',
    formParameters: false,
    path: Type.Object({  }, { additionalProperties: false }),
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: Type.Object({ "Channel": Type.String(), "ProjectionKey": Type.Union([Type.Array(Type.Object({ "App": Type.String(), "Projection": Type.String(), "WS": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]) })), Type.Null()]) }),
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
} as const;

export type Routes = typeof routes;

/** The JSON body of each operation's success. */
export interface Results {
  query: types.QueryResponses[200];
  command: types.CommandResponses[200];
  uploadBlobs: never;
  downloadBlob: never;
  downloadBlobByPost: never;
  openChannel: never;
  subscribe: never;
  unsubscribe: never;
}
