import type { VerandaError } from '../../model/error.js';
import type { Answer } from '../response/answer.js';
import type { Route } from './call.js';
/** One spec with its generated route table, its handlers, and its way of spelling an error. */
export interface Api {
  readonly spec: Record<string, unknown>;
  readonly routes: Readonly<Record<string, Route>>;
  readonly handlers: Readonly<Record<string, object>>;
  renderError(error: VerandaError, url: string): Answer;
  /** Whether a URL that has no route is still this API's to refuse. */
  owns?(url: string): boolean;
  /** A better reason than a plain 404 for a path that has no route. */
  explainUnrouted?(path: string): VerandaError | undefined;
  /** Turns another spelling of a URL into the declared one. */
  rewriteUrl?(url: string): string;
  /** The request headers that a preflight allows unasked, beside the usual ones. */
  readonly corsHeaders: readonly string[];
}
