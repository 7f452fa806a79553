import type { Routes } from '../../../generated/v1/routes.gen.js';
import { admitFunction } from '../../engine/access/admission.js';
import { qualifyFunction } from '../../engine/access/short-names.js';
import { openQuery } from '../../engine/reads/queries.js';
import type { ReadRequest } from '../../engine/reads/request.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { RAW } from '../../engine/values/arguments.js';
import { executeCommand } from '../../engine/writes/commands.js';
import { badRequest } from '../../model/error.js';
import { admitting } from '../request/handler.js';
import type { Input } from '../request/input.js';
import { appOf, scopeOf, type WorkspaceCall } from '../request/scope.js';
import { listAnswer } from '../response/lists.js';
import { parseElements, rowAsElements, selectionOf } from './elements.js';
import { parseFilters, parseOrderBy } from './filters.js';
import type { Handlers } from './handlers.js';
import { SECTIONS } from './responses.js';

type QueryBody = Input<Routes['query']>['body'];
type FunctionCall = WorkspaceCall & { readonly path: { readonly name: string } };

async function scopeAndName(call: FunctionCall, kind: 'command' | 'query'): Promise<[Scope, string]> {
  const name = await qualifyFunction(appOf(call), call.path.wsid, kind, call.path.name);
  return [await scopeOf(call, name), name];
}

export const functionHandlers = {
  command: admitting(async (call) => {
    const [scope, name] = await scopeAndName(call, 'command');
    const kind = scope.type.members.get(name)?.kind ?? 'command';
    if (kind !== 'command') throw badRequest(`${name} is a ${kind}, so it cannot be called with "c."`);
    const command = await admitFunction(scope, 'command', name);
    call.isBodyRaw = command.param === RAW;
    return async ({ body }) => {
      const { offset, newIds, result } = await executeCommand(scope, command, body);
      return { currentWLogOffset: offset, newIDs: Object.keys(newIds).length > 0 ? newIds : undefined, Result: result };
    };
  }),

  query: admitting(async (call) => {
    const [scope, name] = await scopeAndName(call, 'query');
    const query = await admitFunction(scope, 'query', name, 400);
    call.isBodyRaw = query.param === RAW;
    return async ({ body: sent }) => {
      const source = await openQuery(scope, query, sent.args);
      const body: QueryBody = query.result === RAW ? { elements: [{ fields: ['Body'] }] } : sent;
      const elements = parseElements(scope, source.structure, body.elements ?? []);
      const request: ReadRequest = {
        ...selectionOf(source.structure, elements),
        where: parseFilters(scope, source.structure, elements, body.filters ?? []),
        order: parseOrderBy(elements, body.orderBy ?? []),
        skip: body.startFrom ?? undefined,
        limit: body.count || undefined,
        unsetIsZero: true,
      };
      return listAnswer(call, source.list(request), { ...SECTIONS, row: (row) => rowAsElements(elements, row) });
    };
  }),
} satisfies Partial<Handlers>;
