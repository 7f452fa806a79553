import { generalCode } from './error-codes.js';

const BRAND = Symbol.for('veranda.error');

export interface ErrorDetails {
  /** A stable word for the kind of refusal, for programs. Without it, the status gives a general one. */
  readonly code?: string | undefined;
  /** The path of the field that the refusal is about. */
  readonly field?: string | undefined;
  /** A qualified name by which clients can tell this error from others. */
  readonly qname?: string;
  /** Text for programs, passed on to the caller as it is. */
  readonly data?: string;
  /** Seconds after which the call may be repeated. */
  readonly retryAfter?: number;
  /** Logged, and never shown to the caller. */
  readonly cause?: unknown;
}

/** A refusal meant for the caller: an HTTP status, and a message that names the cause and the place. */
export class VerandaError extends Error {
  override readonly name = 'VerandaError';
  readonly [BRAND] = true;
  readonly status: number;
  readonly code: string;
  readonly field: string | undefined;
  readonly qname: string | undefined;
  readonly data: string | undefined;
  readonly retryAfter: number | undefined;

  constructor(status: number, message: string, details: ErrorDetails = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.status = Number.isInteger(status) && status >= 400 && status <= 599 ? status : 500;
    this.code = details.code ?? generalCode(this.status);
    this.field = details.field;
    this.qname = details.qname;
    this.data = details.data;
    this.retryAfter = details.retryAfter;
  }
}

/** Also true for an error made by another copy of this package, which an app may have installed. */
export function isVerandaError(error: unknown): error is VerandaError {
  return typeof error === 'object' && error !== null && BRAND in error;
}

export function badRequest(message: string, details?: ErrorDetails): VerandaError {
  return new VerandaError(400, message, details);
}

/** Quotes a caller's text for a message, cut short so that an error never echoes a whole request. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
