import { admitFunction } from '../../engine/access/admission.js';
import { openQuery } from '../../engine/reads/queries.js';
import { parseConstraints } from '../../engine/reads/request.js';
import { RAW } from '../../engine/values/arguments.js';
import { executeCommand } from '../../engine/writes/commands.js';
import { parseJson } from '../../model/json.js';
import { scopeOf } from '../request/scope.js';
import { listAnswer } from '../response/lists.js';
import type { Handlers } from './handlers.js';
import { writeOnce } from './idempotency.js';
import { RESULTS } from './responses.js';

export const functionHandlers = {
  async executeCommand(call) {
    const scope = await scopeOf(call, call.path.command);
    const command = await admitFunction(scope, 'command', call.path.command);
    const body = command.param === RAW ? { args: await call.rawArgument() } : (await call.input()).body;
    return writeOnce(call, scope, (keyed) => executeCommand(keyed, command, body));
  },

  async runQuery(call) {
    const scope = await scopeOf(call, call.path.query);
    const query = await admitFunction(scope, 'query', call.path.query);
    const { args: text, ...constraints } = (await call.input()).query;
    const args = query.param === RAW ? { Body: text } : text ? parseJson(text, 'args') : undefined;
    const source = await openQuery(scope, query, args);
    return listAnswer(call, source.list(parseConstraints(constraints)), RESULTS);
  },
} satisfies Partial<Handlers>;
