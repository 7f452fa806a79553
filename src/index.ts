export type { Clock } from './engine/clock.js';
export type * from './engine/extensions/api.js';
export type { Log } from './engine/runtime.js';
export { createServer, type NewUser, type Server, type ServerOptions } from './http/server.js';
export { type ErrorDetails, isVerandaError, VerandaError } from './model/error.js';
export type * from './publish/typed-extensions.js';
