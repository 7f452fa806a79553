/** The one way in which tenants share anything that can run out: connections, threads, memory, turns. */
import { VerandaError } from '../model/error.js';

/** On whose behalf something is taken. Work that has only one of the two gives its name for both. */
export interface Tenant {
  readonly workspace: string;
  readonly login: string;
  /** No other login has used the node lately. */
  readonly isAlone?: boolean;
  /** Resolves at the tenant's next turn on the main thread. Work that no request waits for has none. */
  readonly turn?: () => Promise<void>;
}

export const THE_SERVER: Tenant = { workspace: '', login: '' };

/** Gives back what was taken. Only the first call counts. */
export type Release = () => void;

/**
 * A login may have this many times as much as is still free. So one that is alone gets six sevenths of a pool, the
 * shares shrink as others come, and something is left for whoever holds nothing.
 */
const FACTOR = 6;
/** A workspace may have more than a login, so that one member cannot shut the others out. */
const WORKSPACE_OVER_LOGIN = 7 / 3;

const PATIENCE_MILLISECONDS = 10_000;

/** What one workspace or one login has of a pool. */
interface Account {
  held: number;
  /** Its holdings and its waiters. At 0 the account is forgotten. */
  users: number;
  /** When it came or was last served, as a count of such occasions. */
  served: number;
}

interface Accounts {
  readonly workspace: Account;
  readonly login: Account;
}

interface Waiter {
  readonly tenant: Tenant;
  readonly amount: number;
  admit(): void;
}

/** The waiters of one login in one workspace, in order. */
interface Line extends Accounts {
  readonly waiters: Set<Waiter>;
}

export interface PoolOptions {
  readonly capacity: number;
  /** Completes "… its share of". */
  readonly what: string;
  /** In place of `FACTOR`. */
  readonly factor?: number;
  /** How long `take` waits before it refuses. */
  readonly patience?: number;
  /** The most that a login may hold when it is not alone on the node. */
  readonly besideOthers?: number;
}

/** Whoever holds least is served first, and among equals whoever was served longest ago. */
function isBefore(left: Accounts, right: Accounts): boolean {
  const difference = (of: 'held' | 'served', pick: (one: number, other: number) => number): number =>
    pick(left.workspace[of], left.login[of]) - pick(right.workspace[of], right.login[of]);
  const byHoldings = difference('held', Math.max) || difference('held', Math.min);
  return (byHoldings || difference('served', Math.max) || difference('served', Math.min)) < 0;
}

export class FairPool {
  readonly #workspaces = new Map<string, Account>();
  readonly #logins = new Map<string, Account>();
  readonly #lines = new Map<string, Line>();
  /** How many pauses of each login have not ended. */
  readonly #paused = new Map<string, number>();
  #free: number;
  #occasions = 0;

  constructor(private readonly options: PoolOptions) {
    this.#free = options.capacity;
  }

  /** The most that one login can ever hold. */
  get largestShare(): number {
    const { capacity, factor = FACTOR } = this.options;
    return Math.floor((factor * capacity + 1) / (factor + 1));
  }

  /** For a login that holds nothing, an amount that it gets at once however much others hold. */
  firstAmount({ login }: Tenant): number {
    return this.#logins.get(login)?.held ? Number.POSITIVE_INFINITY : Math.ceil(this.#free / 2) || 1;
  }

  /** Takes an amount if the tenant's share has room for it now. */
  tryTake(tenant: Tenant, amount = 1): Release | undefined {
    const accounts = this.#open(tenant);
    if (this.#fits(tenant, accounts, amount)) return this.#grant(tenant, accounts, amount);
    this.#close(tenant, accounts);
    return undefined;
  }

  /** Waits until the tenant's share has room. */
  take(tenant: Tenant, amount = 1): Promise<Release> {
    const accounts = this.#open(tenant);
    if (this.#lines.size === 0 && this.#fits(tenant, accounts, amount)) {
      return Promise.resolve(this.#grant(tenant, accounts, amount));
    }
    return new Promise((resolve, reject) => {
      const name = `${tenant.workspace}\n${tenant.login}`;
      const line = this.#lines.get(name) ?? { ...accounts, waiters: new Set() };
      const leave = (): void => {
        clearTimeout(timer);
        line.waiters.delete(waiter);
        if (line.waiters.size === 0) this.#lines.delete(name);
      };
      const admit = (): void => {
        leave();
        resolve(this.#grant(tenant, accounts, amount));
      };
      const giveUp = (): void => {
        leave();
        reject(this.refusal(tenant));
        this.#close(tenant, accounts);
        this.#serve();
      };
      const { patience = PATIENCE_MILLISECONDS } = this.options;
      const timer = Number.isFinite(patience) ? setTimeout(giveUp, patience) : undefined;
      const waiter = { tenant, amount, admit };
      this.#lines.set(name, line);
      if (line.waiters.add(waiter).size === 1 && this.#fits(tenant, accounts, amount)) admit();
    });
  }

  async within<T>(tenant: Tenant, work: () => Promise<T>): Promise<T> {
    const release = await this.take(tenant);
    try {
      return await work();
    } finally {
      release();
    }
  }

  /** Gives a login nothing more until the returned function is called. */
  pause(login: string): Release {
    this.#paused.set(login, (this.#paused.get(login) ?? 0) + 1);
    return () => {
      const left = (this.#paused.get(login) ?? 0) - 1;
      if (left > 0) this.#paused.set(login, left);
      else this.#paused.delete(login);
      this.#serve();
    };
  }

  /** A 429 for a tenant that holds some of the pool, and a 503 for one that has found it full. */
  refusal({ workspace, login }: Tenant): VerandaError {
    const { what } = this.options;
    const holder = this.#logins.get(login)?.held ? 'caller' : this.#workspaces.get(workspace)?.held && 'workspace';
    if (!holder)
      return new VerandaError(503, `The server is overloaded: it has run out of ${what}. Try again`, { retryAfter: 1 });
    const message = `This ${holder} is using its whole share of ${what}. Send less at a time, and try again`;
    return new VerandaError(429, message, { code: 'share_exceeded', retryAfter: 1 });
  }

  /** The last slot of a pool goes only to one who holds nothing. */
  #fits(tenant: Tenant, { workspace, login }: Accounts, amount: number): boolean {
    if (this.#paused.size > 0 && this.#paused.has(tenant.login)) return false;
    if (!tenant.isAlone && login.held + amount > (this.options.besideOthers ?? Number.POSITIVE_INFINITY)) return false;
    const most = (this.options.factor ?? FACTOR) * (this.#free - amount);
    return login.held + amount - 1 <= most && workspace.held + amount - 1 <= WORKSPACE_OVER_LOGIN * most;
  }

  #grant(tenant: Tenant, accounts: Accounts, amount: number): Release {
    const { workspace, login } = accounts;
    const book = (change: number): void => {
      this.#free -= change;
      workspace.held += change;
      login.held += change;
    };
    book(amount);
    workspace.served = ++this.#occasions;
    login.served = this.#occasions;
    let isHeld = true;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      book(-amount);
      this.#close(tenant, accounts);
      this.#serve();
    };
  }

  #serve(): void {
    while (this.#lines.size > 0 && this.#free > 0) {
      let best: { line: Line; waiter: Waiter } | undefined;
      for (const line of this.#lines.values()) {
        if (best && !isBefore(line, best.line)) continue;
        const [waiter] = line.waiters;
        if (waiter && this.#fits(waiter.tenant, line, waiter.amount)) best = { line, waiter };
      }
      if (!best) return;
      best.waiter.admit();
    }
  }

  #open(tenant: Tenant): Accounts {
    const workspace = this.#account(this.#workspaces, tenant.workspace);
    return { workspace, login: this.#account(this.#logins, tenant.login) };
  }

  #account(accounts: Map<string, Account>, name: string): Account {
    let account = accounts.get(name);
    if (!account) {
      account = { held: 0, users: 0, served: ++this.#occasions };
      accounts.set(name, account);
    }
    account.users++;
    return account;
  }

  #close(tenant: Tenant, { workspace, login }: Accounts): void {
    if (--workspace.users === 0) this.#workspaces.delete(tenant.workspace);
    if (--login.users === 0) this.#logins.delete(tenant.login);
  }
}
