/** A refusal or failure that the server answered with. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly status: number;
  /** A stable word for the kind of refusal, such as `unknown_field`. A proxy's error page has none. */
  readonly code: string | undefined;
  /** The path of the field or the name of the parameter that the refusal is about. */
  readonly field: string | undefined;
  /** The name that an extension gave the error. */
  readonly qname: string | undefined;
  /** Text that an extension attached to the error. */
  readonly data: string | undefined;
  /** Seconds after which the call may be repeated. */
  readonly retryAfter: number | undefined;

  /** `body` is the answer's JSON, which a proxy's error page does not have. */
  constructor(response: Response, body: unknown) {
    const { message, code, field, qname, data } = Object(body) as Record<string, string | undefined>;
    super(message ?? `${response.status} ${response.statusText}`.trim());
    this.status = response.status;
    this.code = code;
    this.field = field;
    this.qname = qname;
    this.data = data;
    this.retryAfter = Number(response.headers.get('Retry-After')) || undefined;
  }
}
