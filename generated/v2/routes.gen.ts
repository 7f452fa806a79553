// Generated from openapi/v2.yaml by `npm run generate`. Do not edit.
import { Type } from '@sinclair/typebox';
import type * as types from './sdk/types.gen.js';

export const routes = {
  login: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/auth/login',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'required',
    body: Type.Object({ "login": Type.String(), "password": Type.String() }),
  },
  refreshToken: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/auth/refresh',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  startEmailVerification: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/users/verifications',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'required',
    body: Type.Object({ "email": Type.String(), "language": Type.Optional(Type.String()) }),
  },
  confirmEmailVerification: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/users/verifications/confirm',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'required',
    body: Type.Object({ "verificationToken": Type.String(), "code": Type.String() }),
  },
  createUser: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/users',
    status: 201,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'required',
    body: Type.Object({ "verifiedEmailToken": Type.String(), "password": Type.String({"minLength":1}), "displayName": Type.String({"maxLength":255}) }),
  },
  changePassword: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/users/change-password',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'required',
    body: Type.Object({ "login": Type.String(), "oldPassword": Type.String(), "newPassword": Type.String({"minLength":1}) }),
  },
  resetPassword: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/users/reset-password',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'required',
    body: Type.Object({ "verifiedEmailToken": Type.String(), "newPassword": Type.String({"minLength":1}) }),
  },
  createDevice: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/devices',
    status: 201,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  createDocument: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/docs/:table',
    status: 201,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "table": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'required',
    body: Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: Type.Unknown() })),
  },
  readDocument: {
    method: 'GET',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/docs/:table/:id',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "table": Type.String(), "id": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]) }, { additionalProperties: false }),
    query: Type.Object({ "include": Type.Optional(Type.String()), "keys": Type.Optional(Type.String()) }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  updateDocument: {
    method: 'PATCH',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/docs/:table/:id',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "table": Type.String(), "id": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]) }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'required',
    body: Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: Type.Unknown() })),
  },
  deactivateDocument: {
    method: 'DELETE',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/docs/:table/:id',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "table": Type.String(), "id": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]) }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  listDocuments: {
    method: 'GET',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/cdocs/:table',
    status: 200,
    formParameters: true,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "table": Type.String() }, { additionalProperties: false }),
    query: Type.Object({ "where": Type.Optional(Type.String()), "order": Type.Optional(Type.String()), "skip": Type.Optional(Type.Integer({"minimum":0,"maximum":9007199254740991})), "limit": Type.Optional(Type.Integer({"minimum":0,"maximum":9007199254740991})), "include": Type.Optional(Type.String()), "keys": Type.Optional(Type.String()) }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  readView: {
    method: 'GET',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/views/:view',
    status: 200,
    formParameters: true,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "view": Type.String() }, { additionalProperties: false }),
    query: Type.Object({ "where": Type.Optional(Type.String()), "order": Type.Optional(Type.String()), "skip": Type.Optional(Type.Integer({"minimum":0,"maximum":9007199254740991})), "limit": Type.Optional(Type.Integer({"minimum":0,"maximum":9007199254740991})), "include": Type.Optional(Type.String()), "keys": Type.Optional(Type.String()) }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  runQuery: {
    method: 'GET',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/queries/:query',
    status: 200,
    formParameters: true,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "query": Type.String() }, { additionalProperties: false }),
    query: Type.Object({ "args": Type.Optional(Type.String()), "where": Type.Optional(Type.String()), "order": Type.Optional(Type.String()), "skip": Type.Optional(Type.Integer({"minimum":0,"maximum":9007199254740991})), "limit": Type.Optional(Type.Integer({"minimum":0,"maximum":9007199254740991})), "include": Type.Optional(Type.String()), "keys": Type.Optional(Type.String()) }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  executeCommand: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/commands/:command',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "command": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'optional',
    body: Type.Object({ "args": Type.Optional(Type.Union([Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: Type.Unknown() })), Type.Null()])), "unloggedArgs": Type.Optional(Type.Union([Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: Type.Unknown() })), Type.Null()])), "cuds": Type.Optional(Type.Union([Type.Array(Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: Type.Unknown() }))), Type.Null()])) }),
  },
  createBlob: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/docs/:table/blobs/:field',
    status: 201,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "table": Type.String(), "field": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({ "blob-name": Type.Optional(Type.String()) }),
    bodyKind: 'stream',
    body: Type.Unknown(),
  },
  readBlob: {
    method: 'GET',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/docs/:table/:id/blobs/:field',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "table": Type.String(), "id": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "field": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({ "range": Type.Optional(Type.String()), "if-range": Type.Optional(Type.String()), "if-none-match": Type.Optional(Type.String()) }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  createTemporaryBlob: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/tblobs',
    status: 201,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]) }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({ "blob-name": Type.Optional(Type.String()), "ttl": Type.Optional(Type.Union([Type.Literal("1d")])) }),
    bodyKind: 'stream',
    body: Type.Unknown(),
  },
  readTemporaryBlob: {
    method: 'GET',
    url: '/api/v2/apps/:owner/:app/workspaces/:wsid/tblobs/:suuid',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "suuid": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({ "range": Type.Optional(Type.String()), "if-range": Type.Optional(Type.String()), "if-none-match": Type.Optional(Type.String()) }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  createChannel: {
    method: 'POST',
    url: '/api/v2/apps/:owner/:app/notifications',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'required',
    body: Type.Object({ "subscriptions": Type.Array(Type.Object({ "entity": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]) }, { additionalProperties: false }), {"minItems":1}), "expiresInSeconds": Type.Optional(Type.Integer({"minimum":0,"maximum":31536000})) }, { additionalProperties: false }),
  },
  subscribe: {
    method: 'PUT',
    url: '/api/v2/apps/:owner/:app/notifications/:channel/workspaces/:wsid/subscriptions/:entity',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "channel": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "entity": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  unsubscribe: {
    method: 'DELETE',
    url: '/api/v2/apps/:owner/:app/notifications/:channel/workspaces/:wsid/subscriptions/:entity',
    status: 204,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "channel": Type.String(), "wsid": Type.Union([Type.Integer({"minimum":0}), Type.BigInt({ minimum: 0n, exclusiveMaximum: 2n ** 63n })]), "entity": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  listWorkspaceSchemas: {
    method: 'GET',
    url: '/api/v2/apps/:owner/:app/schemas',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  listRoleSchemas: {
    method: 'GET',
    url: '/api/v2/apps/:owner/:app/schemas/:workspace/roles',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "workspace": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  readRoleSchema: {
    method: 'GET',
    url: '/api/v2/apps/:owner/:app/schemas/:workspace/roles/:role',
    status: 200,
    formParameters: false,
    path: Type.Object({ "owner": Type.String(), "app": Type.String(), "workspace": Type.String(), "role": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
} as const;

export type Routes = typeof routes;

/** The JSON body of each operation's success. */
export interface Results {
  login: types.LoginResponses[200];
  refreshToken: types.RefreshTokenResponses[200];
  startEmailVerification: types.StartEmailVerificationResponses[200];
  confirmEmailVerification: types.ConfirmEmailVerificationResponses[200];
  createUser: types.CreateUserResponses[201];
  changePassword: never;
  resetPassword: never;
  createDevice: types.CreateDeviceResponses[201];
  createDocument: types.CreateDocumentResponses[201];
  readDocument: types.ReadDocumentResponses[200];
  updateDocument: types.UpdateDocumentResponses[200];
  deactivateDocument: types.DeactivateDocumentResponses[200];
  listDocuments: types.ListDocumentsResponses[200];
  readView: types.ReadViewResponses[200];
  runQuery: types.RunQueryResponses[200];
  executeCommand: types.ExecuteCommandResponses[200];
  createBlob: types.CreateBlobResponses[201];
  readBlob: never;
  createTemporaryBlob: types.CreateTemporaryBlobResponses[201];
  readTemporaryBlob: never;
  createChannel: never;
  subscribe: types.SubscribeResponses[200];
  unsubscribe: never;
  listWorkspaceSchemas: never;
  listRoleSchemas: never;
  readRoleSchema: types.ReadRoleSchemaResponses[200];
}

/** One handler for each operation. It returns the JSON body of the success, or a `Raw` answer of its own making. */
export type HandlerMap<Calls extends Record<keyof Routes, unknown>, Raw> = {
  readonly [Id in keyof Routes]: (call: Calls[Id]) => Promise<Results[Id] | Raw>;
};
