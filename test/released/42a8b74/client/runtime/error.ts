// Written by `veranda client`. Do not edit.
/** A refusal or failure that the server answered with. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly status: number;
  /** The name that an extension gave the error. */
  readonly qname: string | undefined;
  /** Text that an extension attached to the error. */
  readonly data: string | undefined;
  /** Seconds after which the call may be repeated. */
  readonly retryAfter: number | undefined;

  /** `body` is the answer's JSON, which a proxy's error page does not have. */
  constructor(response: Response, body: unknown) {
    const { message, qname, data } = Object(body) as { message?: string; qname?: string; data?: string };
    super(message ?? `${response.status} ${response.statusText}`.trim());
    this.status = response.status;
    this.qname = qname;
    this.data = data;
    this.retryAfter = Number(response.headers.get('Retry-After')) || undefined;
  }
}
