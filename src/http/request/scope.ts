/** From a route's path to the engine. */

import { enter } from '../../engine/access/enter.js';
import { type Runtime, runtimeOf } from '../../engine/runtime/runtime.js';
import type { Credentials, Scope } from '../../engine/runtime/scope.js';
import type { Host } from '../../host/host.js';

export interface AppCall {
  readonly host: Host;
  readonly path: { readonly owner: string; readonly app: string };
}

export interface WorkspaceCall extends AppCall {
  readonly path: AppCall['path'] & { readonly wsid: number | bigint };
  readonly credentials: Credentials;
}

export function appOf({ host, path }: AppCall): Runtime {
  return runtimeOf(host, `${path.owner}/${path.app}`);
}

export function scopeOf(call: WorkspaceCall, functionName?: string): Promise<Scope> {
  return enter(appOf(call), call.path.wsid, call.credentials, functionName);
}
