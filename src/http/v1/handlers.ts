import type { HandlerMap, Routes } from '../../../generated/v1/routes.gen.js';
import type { CallsOf } from '../request/call.js';
import type { Answer } from '../response/answer.js';

/** One handler for each operation of the spec. */
export type Handlers = HandlerMap<CallsOf<Routes>, Answer>;
