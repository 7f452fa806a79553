/** The two forms of a handler. Neither can answer before its input has been checked against the spec. */
import type { Call, Route } from './call.js';
import type { Input } from './input.js';

/** The part of a handler that acts and answers. */
export type Act<R extends Route, Result> = (input: Input<R>) => Promise<Result>;

export interface Admitting<R extends Route, Result> {
  admit(call: Call<R>): Promise<Act<R, Result>>;
}

export type Handler<R extends Route, Result> =
  ((call: Call<R>, input: Input<R>) => Promise<Result>) | Admitting<R, Result>;

/**
 * A handler that looks at the caller's grants first, so that a missing one is reported before a bad parameter and no
 * stranger's body is read. `admit` refuses, or returns what to do with the input.
 */
export function admitting<R extends Route, Result>(admit: Admitting<R, Result>['admit']): Admitting<R, Result> {
  return { admit };
}

/** One handler for each operation of a spec. It returns the JSON body of the success, or a `Raw` answer of its own. */
export type HandlerMap<
  Routes extends Record<keyof Routes, Route>,
  Results extends Record<keyof Routes, unknown>,
  Raw,
> = {
  readonly [Id in keyof Routes]: Handler<Routes[Id], Results[Id] | Raw>;
};
