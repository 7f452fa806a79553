import { VerandaError } from '../model/error.js';

/** Lets a fixed number of callers in at a time. One that has waited too long gets a 503. */
export class Slots {
  readonly #waiting = new Set<() => void>();

  constructor(
    private free: number,
    private readonly patienceMilliseconds: number,
    private readonly busyMessage: string,
  ) {}

  take(): Promise<void> {
    if (this.free > 0) {
      this.free--;
      return Promise.resolve();
    }
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.#waiting.delete(admit);
        reject(new VerandaError(503, this.busyMessage, { retryAfter: 1 }));
      }, this.patienceMilliseconds);
      const admit = (): void => {
        clearTimeout(timer);
        resolve();
      };
      this.#waiting.add(admit);
    });
  }

  async within<T>(work: () => Promise<T>): Promise<T> {
    await this.take();
    try {
      return await work();
    } finally {
      this.give();
    }
  }

  give(): void {
    const [next] = this.#waiting;
    if (!next) {
      this.free++;
      return;
    }
    this.#waiting.delete(next);
    next();
  }
}
