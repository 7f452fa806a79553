import { admitFunction } from '../../engine/access/admission.js';
import { openQuery } from '../../engine/reads/queries.js';
import { parseConstraints } from '../../engine/reads/request.js';
import { RAW } from '../../engine/values/arguments.js';
import { executeCommand } from '../../engine/writes/commands.js';
import { parseJson } from '../../model/json.js';
import { admitting } from '../request/handler.js';
import { scopeOf } from '../request/scope.js';
import { jsonAnswer } from '../response/answer.js';
import { listAnswer } from '../response/lists.js';
import type { Handlers } from './handlers.js';
import { outcomeOnce, replayHeaders } from './idempotency.js';
import { commandResponse, RESULTS } from './responses.js';

export const functionHandlers = {
  executeCommand: admitting(async (call) => {
    const scope = await scopeOf(call, call.path.command);
    const command = await admitFunction(scope, 'command', call.path.command);
    call.isBodyRaw = command.param === RAW;
    return async ({ body }) => {
      const outcome = await outcomeOnce(call, scope, (keyed) => executeCommand(keyed, command, body));
      return jsonAnswer(call.route.status, commandResponse(outcome), replayHeaders(outcome));
    };
  }),

  runQuery: admitting(async (call) => {
    const scope = await scopeOf(call, call.path.query);
    const query = await admitFunction(scope, 'query', call.path.query);
    return async ({ query: { args: text, ...constraints } }) => {
      const args = query.param === RAW ? { Body: text } : text ? parseJson(text, 'args') : undefined;
      const source = await openQuery(scope, query, args);
      return listAnswer(call, source.list(parseConstraints(constraints)), RESULTS);
    };
  }),
} satisfies Partial<Handlers>;
