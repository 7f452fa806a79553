/** Lets a request in within its tenant's share of the node. */

import type { IncomingMessage } from 'node:http';
import { readCaller } from '../../engine/access/callers.js';
import { tenantOf } from '../../engine/access/tenants.js';
import { Allowance } from '../../engine/runtime/allowance.js';
import type { Host } from '../../host/host.js';
import { resolveWsid } from '../../model/ids.js';
import { FairPool, type Release, type Tenant } from '../../storage/fair-pool.js';
import { MAX_BODY_BYTES } from './body.js';
import { anyToken } from './credentials.js';

export const DEFAULT_MAX_REQUESTS = 2000;

const ALONE_MILLISECONDS = 10_000;

/** The URL is held as it came, decoded, and parsed. */
const URL_COPIES = 4;

/** What is known of a request before anything is read for it. */
interface Arrival {
  readonly host: Host;
  readonly request: IncomingMessage;
  readonly path: object;
  readonly address: string;
}

/** A fault in the token or the WSID is reported later, in its proper order. */
function orUndefined<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** It reads nothing from the store, so that a flood is told from other requests before it costs anything. */
function tenantOfCall({ host, request, path, address }: Arrival, seats: Seats): Tenant {
  const { owner, app, wsid } = path as { owner?: string; app?: string; wsid?: number | bigint };
  const runtime = host.runtimes.get(`${owner}/${app}`);
  if (!runtime) return { workspace: address, login: address };
  const token = anyToken(request);
  const workspace = wsid === undefined ? undefined : orUndefined(() => resolveWsid(wsid, runtime.app.appWorkspaces));
  const caller = token ? orUndefined(() => readCaller(runtime, token)) : undefined;
  const { login, workspace: name } = tenantOf(runtime, workspace, caller, address);
  const tenant: Tenant = {
    workspace: name,
    login,
    isAlone: seats.isAlone(login),
    turn: () => host.shares.pacer.turn(tenant),
  };
  return tenant;
}

/** What one request holds of the node. */
export class Seat {
  #allowance: Allowance | undefined;
  #release: Release | undefined;
  #leavePacer: Release | undefined;
  #isClosed = false;
  #isWritten = false;

  constructor(private readonly seats: Seats) {}

  /** Resolves when it is the call's turn, or refuses it. */
  async take(call: Arrival): Promise<Allowance> {
    const { requests, refusals } = this.seats;
    const { shares } = call.host;
    const tenant = tenantOfCall(call, this.seats);
    const allowance = new Allowance(tenant, shares);
    this.#allowance = allowance;
    const { url = '', headers, rawHeaders } = call.request;
    allowance.use(rawHeaders.reduce((sum, text) => sum + text.length, URL_COPIES * url.length));
    this.#release = requests.tryTake(tenant);
    const isRefused = !this.#release;
    // A client that is refused at once asks again at once, and would get more turns than those who are let in.
    this.#release ??= refusals.tryTake(tenant);
    if (!isRefused) this.#leavePacer = shares.pacer.arrive(tenant);
    // The body of a refused request is still received, to be discarded.
    const discarded = isRefused ? Math.min(Number(headers['content-length'] ?? 0), MAX_BODY_BYTES) : 0;
    if (this.#release) await shares.pacer.turn(tenant, discarded);
    if (isRefused) throw requests.refusal(tenant);
    return allowance;
  }

  /** The answer starts. */
  leave(): void {
    this.#release?.();
    this.#leavePacer?.();
  }

  /** The response has gone out, or the caller has left. Memory counts until the handler has ended too. */
  abandon(): void {
    this.#isClosed = true;
    if (this.#allowance) this.#allowance.isAbandoned = true;
    if (this.#isWritten) this.#vacate();
  }

  /** The answer has been written. Memory counts until the caller has taken it, unless it is a stream of events. */
  end(staysOpen: boolean): void {
    this.#isWritten = true;
    if (this.#isClosed || staysOpen) this.#vacate();
  }

  #vacate(): void {
    this.leave();
    this.#allowance?.end();
  }
}

/** The requests that wait for the start of their answers. */
export class Seats {
  readonly requests: FairPool;
  readonly refusals: FairPool;
  #last: { login: string; time: number } | undefined;
  /** When the last request came that was not of that login. */
  #otherTime = Number.NEGATIVE_INFINITY;

  constructor(maxRequests = DEFAULT_MAX_REQUESTS) {
    this.requests = new FairPool({ capacity: maxRequests, what: 'room for requests' });
    this.refusals = new FairPool({ capacity: maxRequests, what: 'refusals' });
  }

  /** Notes a request to an app, and says whether its login has had the node to itself for a while. */
  isAlone(login: string): boolean {
    const time = performance.now();
    if (this.#last && this.#last.login !== login) this.#otherTime = this.#last.time;
    this.#last = { login, time };
    return time - this.#otherTime > ALONE_MILLISECONDS;
  }
}
