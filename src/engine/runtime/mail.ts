export interface Mail {
  readonly to: readonly string[];
  readonly subject: string;
  readonly text: string;
  readonly html?: string | undefined;
  /** The one address of `to` that this copy is delivered to. */
  readonly only?: string;
}

export interface Mailer {
  /**
   * `id` stays the same when a mail is tried again. A `VerandaError` below 500 means that it never will succeed.
   * Of several recipients, those that were turned down are returned.
   */
  send(mail: Mail, id: string, signal?: AbortSignal): Promise<readonly string[]>;
}
