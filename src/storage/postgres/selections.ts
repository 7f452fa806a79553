/**
 * Runs the statements of lists. One that is not done quickly is stopped and starts again among the slow ones, of which
 * a login runs few: side by side, they would leave the database no processor for other tenants.
 */
import type pg from 'pg';
import { MAX_QUICK_LENGTH, type Statement } from '../driver.js';
import { StatementTimeout } from '../failures.js';
import { FairPool, type Tenant } from '../fair-pool.js';
import type { Connections, Lease } from './connections.js';

const QUICK_CONNECTIONS = 6;
const QUICK_MILLISECONDS = 50;
/** After a statement has been stopped, its login starts no other for this long, since that may be as slow. */
const PAUSE_MILLISECONDS = 3 * QUICK_MILLISECONDS;
const SLOW_CONNECTIONS = 4;

export class Selections {
  /** Its statements have the full time. */
  readonly slowPool: pg.Pool;
  readonly #quickPool: pg.Pool;
  readonly #quick = new FairPool({ capacity: QUICK_CONNECTIONS, what: 'connections for lists', besideOthers: 2 });
  readonly #slow = new FairPool({ capacity: SLOW_CONNECTIONS, what: 'connections for slow filters', besideOthers: 1 });

  constructor(private readonly connections: Connections) {
    this.#quickPool = connections.pool(QUICK_CONNECTIONS, 'selections', QUICK_MILLISECONDS);
    this.slowPool = connections.pool(SLOW_CONNECTIONS, 'selections');
  }

  async run<T>({ text }: Statement, tenant: Tenant, read: (lease: Lease) => Promise<T>): Promise<T> {
    try {
      if (text.length <= MAX_QUICK_LENGTH)
        return await this.#quick.within(tenant, () => this.connections.lend(this.#quickPool, read));
    } catch (error) {
      if (!(error instanceof StatementTimeout)) throw error;
      if (!tenant.isAlone) setTimeout(this.#quick.pause(tenant.login), PAUSE_MILLISECONDS);
    }
    return this.#slow.within(tenant, () => this.connections.lend(this.slowPool, read));
  }
}
