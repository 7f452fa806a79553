import { crc32 } from 'node:zlib';
import { badRequest, quote } from './error.js';

/** IDs from 1 to this one stand for new records within one request. */
export const MAX_RAW_ID = 65535;
export const FIRST_SINGLETON_ID = 65536;
export const LAST_SINGLETON_ID = 66047;
export const FIRST_RECORD_ID = 200001;

/** A WSID is `cluster * 2^47 + base`, and the cluster is always 1. */
export const CLUSTER_OFFSET = 2 ** 47;
export const FIRST_APP_WORKSPACE_BASE = 65536;
export const MAX_APP_WORKSPACES = 32768;
export const FIRST_USER_WORKSPACE_BASE = 131071;

export function isRawId(id: number): boolean {
  return id >= 1 && id <= MAX_RAW_ID;
}

export function appWorkspaceId(index: number): number {
  return CLUSTER_OFFSET + FIRST_APP_WORKSPACE_BASE + index;
}

/** The pseudo WSID by which clients address the app workspace of a login. */
export function pseudoWsidOf(login: string): number {
  return CLUSTER_OFFSET + (crc32(login) & 0xffff);
}

/**
 * The workspace that a caller's WSID stands for: a pseudo WSID leads to an app workspace.
 * A valid int64 that no workspace can have gives 0.
 */
export function resolveWsid(wsid: number | bigint, appWorkspaces: number): number {
  if (wsid < 0 || wsid >= 2 ** 63) throw badRequest(`The WSID ${quote(String(wsid))} is not from 0 to 2^63-1`);
  const base = typeof wsid === 'number' ? wsid % CLUSTER_OFFSET : Number(wsid % BigInt(CLUSTER_OFFSET));
  if (base < FIRST_APP_WORKSPACE_BASE) return appWorkspaceId(base % appWorkspaces);
  return wsid <= Number.MAX_SAFE_INTEGER ? Number(wsid) : 0;
}
