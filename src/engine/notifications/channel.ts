import type { Caller } from '../runtime/claims.js';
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
  /** Called when there may be something to take, or the channel has closed. */
  onChange: (() => void) | undefined;
  #checks = 0;
  #lastCheck: Promise<void> = Promise.resolve();
  #isWaking = false;

  constructor(
    readonly id: string,
    readonly subscriber: string,
    readonly caller: Caller | undefined,
  ) {}

  advance(topic: string, offset: number): void {
    const progress = this.subscriptions.get(topic);
    if (!progress || offset <= progress.latest) return;
    progress.latest = offset;
    this.#wake();
  }

  /** Runs `check` after earlier ones, and sends nothing until it is done. A check that fails closes the channel. */
  holdDuring(check: () => Promise<void>): void {
    this.#checks++;
    this.#lastCheck = this.#lastCheck
      .then(() => (this.isClosed ? undefined : check()))
      .catch(() => this.close())
      .then(() => {
        this.#checks--;
        this.#wake();
      });
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const cleanup of this.cleanups) cleanup();
    this.#wake();
  }

  /** The updates that may be sent and have not been taken yet. */
  take(): Update[] {
    const due = this.isClosed || this.#checks > 0 ? [] : [...this.subscriptions.values()].filter(isDue);
    for (const progress of due) progress.sent = progress.latest;
    return due.map(({ subscription, latest }) => ({ subscription, offset: latest }));
  }

  /** The reader is told only after the present announcements, so the updates of one commit merge. */
  #wake(): void {
    if (this.#isWaking) return;
    this.#isWaking = true;
    void Promise.resolve().then(() => {
      this.#isWaking = false;
      this.onChange?.();
    });
  }
}
