import type { Caller } from '../callers.js';
import type { Subscription } from './directory.js';

export interface Update {
  readonly subscription: Subscription;
  readonly offset: number;
}

interface Progress {
  subscription: Subscription;
  /** While it is not, the subscription stays and sends nothing. */
  isGranted: boolean;
  latest: number;
  sent: number;
}

const isDue = ({ isGranted, latest, sent }: Progress): boolean => isGranted && latest > sent;

/** An open channel. It keeps only the latest offset of each subscription, so a slow reader costs no memory. */
export class Channel {
  /** By topic. */
  readonly subscriptions = new Map<string, Progress>();
  isClosed = false;
  /** Run when it closes. */
  readonly cleanups: (() => void)[] = [];
  #checks = 0;
  #lastCheck: Promise<void> = Promise.resolve();
  #wake: (() => void) | undefined;

  constructor(
    readonly id: string,
    readonly subscriber: string,
    readonly caller: Caller | undefined,
  ) {}

  advance(topic: string, offset: number): void {
    const progress = this.subscriptions.get(topic);
    if (!progress || offset <= progress.latest) return;
    progress.latest = offset;
    this.#wake?.();
  }

  /** Runs `check` after earlier ones, and sends nothing until it is done. A check that fails closes the channel. */
  holdDuring(check: () => Promise<void>): void {
    this.#checks++;
    this.#lastCheck = this.#lastCheck
      .then(() => (this.isClosed ? undefined : check()))
      .catch(() => this.close())
      .then(() => {
        this.#checks--;
        this.#wake?.();
      });
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const cleanup of this.cleanups) cleanup();
    this.#wake?.();
  }

  /** Waits for updates that have not been taken yet. An empty list means that the channel has closed. */
  async take(): Promise<Update[]> {
    while (!this.isClosed) {
      const due = this.#checks > 0 ? [] : [...this.subscriptions.values()].filter(isDue);
      for (const progress of due) progress.sent = progress.latest;
      if (due.length > 0) return due.map(({ subscription, latest }) => ({ subscription, offset: latest }));
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    return [];
  }
}
