import { ANY, type Command, type QName, type Structure, type Tree } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { referencesOf } from '../../model/links.js';
import { structureOf } from '../../model/names.js';
import { QNAME } from '../../model/system-fields.js';
import { codeOf } from '../runtime/code.js';
import type { CommandInput, Outcome } from '../runtime/command.js';
import type { Scope } from '../runtime/scope.js';
import { decodeArgument, decodeResult } from '../values/arguments.js';
import { explainFault } from '../values/faults.js';
import { answerTree, walkTree } from '../values/trees.js';
import { encodeUntyped } from '../values/untyped.js';
import { commit } from './commit.js';
import { parseCuds } from './cuds.js';
import { CUD, writeDocuments } from './documents.js';
import type { EventDraft } from './draft.js';
import { checkReference } from './integrity.js';
import { requireVisibleTarget } from './row-rules.js';

/** Resolves the raw IDs in an argument and checks its references, before any code relies on them. */
async function linkArgument(scope: Scope, draft: EventDraft, argument: Tree): Promise<void> {
  const { runtime } = draft;
  const nodes: [Structure, Tree][] = [];
  walkTree(argument, (node) => nodes.push([structureOf(runtime.app, node[QNAME] as QName), node]));
  for (const [structure, node] of nodes) draft.resolveRawIds(structure, node);
  for (const [structure, node] of scope.access.hasConditions ? nodes : []) {
    for (const { name } of referencesOf(structure)) await requireVisibleTarget(scope, draft, structure, name, node);
  }
  const checks = nodes.flatMap(([structure, node]) =>
    referencesOf(structure)
      // References among the records of an ODoc are checked when those are stored.
      .filter((field) => !draft.creates(node[field.name] as number))
      .map((field) => checkReference(draft, structure, field, node)),
  );
  await Promise.all(checks);
}

async function stageArguments(
  scope: Scope,
  draft: EventDraft,
  command: Command,
  args?: Tree,
  unloggedArgs?: Tree,
): Promise<void> {
  if (args && command.param !== ANY) {
    const structure = structureOf(draft.runtime.app, command.param as QName);
    if (structure.kind === 'table') draft.create(structure, args);
    await linkArgument(scope, draft, args);
    draft.resolveStagedRawIds();
  }
  if (unloggedArgs && command.unloggedParam !== ANY) await linkArgument(scope, draft, unloggedArgs);
  draft.continueNumbering();
}

function refill(tree: Tree | undefined, fresh: Tree | undefined): void {
  if (!tree || tree === fresh) return;
  for (const name of Object.keys(tree)) delete tree[name];
  Object.assign(tree, fresh);
}

function encodeResult(scope: Scope, command: Command, result: unknown): JsonObject | undefined {
  if (command.result === undefined || result === undefined || result === null) return undefined;
  if (command.result === ANY) return encodeUntyped(command.name, result);
  return answerTree(scope.runtime.app, decodeResult(scope.runtime, command, command.result, result));
}

/** Runs a command that the caller has been admitted to: checks the arguments, runs its code, commits the event. */
export async function executeCommand(scope: Scope, command: Command, input: CommandInput): Promise<Outcome> {
  const decode = (): (Tree | undefined)[] => [
    decodeArgument(scope, command, command.param, input.args, 'args'),
    decodeArgument(scope, command, command.unloggedParam, input.unloggedArgs, 'unloggedArgs'),
  ];
  const [args, unloggedArgs] = decode();
  let hasRun = false;
  const cuds = input.cuds ?? [];
  if (command.name === CUD) return writeDocuments(scope, parseCuds(scope, cuds));
  if (cuds.length > 0) throw badRequest(`"cuds" can be sent to ${CUD} only`, { field: 'cuds' });
  const origins = [
    ...(args && command.param !== ANY ? [{ place: 'args', tree: args }] : []),
    ...(unloggedArgs && command.unloggedParam !== ANY ? [{ place: 'unloggedArgs', tree: unloggedArgs }] : []),
  ];

  return codeOf(
    scope.runtime.code.commands,
    command.name,
  )({
    scope,
    args: args ?? {},
    unloggedArgs: unloggedArgs ?? {},
    input,
    commit: (work) =>
      commit(scope, {
        command: command.name,
        args,
        untyped: command.param === ANY,
        async work(draft) {
          // Staging writes stored IDs into the arguments. After a shared commit has failed, they must be as they came.
          if (hasRun) for (const [index, fresh] of decode().entries()) refill([args, unloggedArgs][index], fresh);
          hasRun = true;
          await stageArguments(scope, draft, command, args, unloggedArgs);
          return encodeResult(scope, command, await work(draft));
        },
      }).catch((error) => Promise.reject(explainFault(scope, origins, error))),
  });
}
