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
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
  readSpec: {
    method: 'GET',
    url: '/openapi/:name',
    status: 200,
    token: 'none',
    formParameters: false,
    path: Type.Object({ "name": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
  check: {
    method: 'GET',
    url: '/api/check',
    status: 200,
    token: 'none',
    formParameters: false,
    path: Type.Object({  }, { additionalProperties: false }),
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
  checkByPost: {
    method: 'POST',
    url: '/api/check',
    status: 200,
    token: 'none',
    formParameters: false,
    path: Type.Object({  }, { additionalProperties: false }),
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
  readAsset: {
    method: 'GET',
    url: '/assets/:file',
    status: 200,
    token: 'none',
    formParameters: false,
    path: Type.Object({ "file": Type.String() }, { additionalProperties: false }),
    query: Type.Object({  }),
    headers: Type.Object({  }),
    payload: undefined,
    bodyKind: 'ignored',
    body: Type.Unknown(),
  },
} as const;

export type Routes = typeof routes;

/** The JSON body of each operation's success. */
export interface Results {
  readHomePage: never;
  readSpec: types.ReadSpecResponses[200];
  check: never;
  checkByPost: never;
  readAsset: never;
}
