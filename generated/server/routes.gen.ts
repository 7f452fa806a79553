// Generated from openapi/server.yaml by `npm run generate`. Do not edit.
import { Type } from '@sinclair/typebox';
import type * as types from './sdk/types.gen.js';

export const routes = {
  readHomePage: {
    method: 'GET',
    url: '/',
    status: 200,
    token: 'none',
    formParameters: false,
    path: Type.Object({  }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    payload: Type.Unknown(),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  readSpec: {
    method: 'GET',
    url: '/openapi/:name',
    status: 200,
    token: 'none',
    formParameters: false,
    path: Type.Object({ "name": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    payload: Type.Unknown(),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  check: {
    method: 'GET',
    url: '/api/check',
    status: 200,
    token: 'none',
    formParameters: false,
    path: Type.Object({  }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    payload: Type.Unknown(),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  checkByPost: {
    method: 'POST',
    url: '/api/check',
    status: 200,
    token: 'none',
    formParameters: false,
    path: Type.Object({  }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    payload: Type.Unknown(),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
  readAsset: {
    method: 'GET',
    url: '/assets/:file',
    status: 200,
    token: 'none',
    formParameters: false,
    path: Type.Object({ "file": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }, { additionalProperties: false }),
    headers: Type.Object({  }),
    payload: Type.Unknown(),
    bodyKind: 'none',
    body: Type.Object({}, { additionalProperties: false }),
  },
} as const;

export type Routes = typeof routes;

/** The request headers that the operations and the security schemes declare. */
export type RequestHeader = never;

/** The JSON body of each operation's success. */
export interface Results {
  readHomePage: never;
  readSpec: types.ReadSpecResponses[200];
  check: never;
  checkByPost: never;
  readAsset: never;
}

/** One handler for each operation. It returns the JSON body of the success, or a `Raw` answer of its own making. */
export type HandlerMap<Calls extends Record<keyof Routes, unknown>, Raw> = {
  readonly [Id in keyof Routes]: (call: Calls[Id]) => Promise<Results[Id] | Raw>;
};
