export type * from './engine/extensions/api.js';
export type { Clock } from './engine/runtime/clock.js';
export type { Log } from './engine/runtime/runtime.js';
export type { NewUser } from './host/administration.js';
export type { ServerOptions } from './http/options.js';
export { createServer, type Server } from './http/server.js';
export { type ErrorDetails, isVerandaError, VerandaError } from './model/error.js';
export type * from './publish/extension-types/typed-extensions.js';
