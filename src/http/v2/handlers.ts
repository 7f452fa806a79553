import type { Results, Routes } from '../../../generated/v2/routes.gen.js';
import type { HandlerMap } from '../request/handler.js';
import type { Answer } from '../response/answer.js';

/** One handler for each operation of the spec. */
export type Handlers = HandlerMap<Routes, Results, Answer>;
