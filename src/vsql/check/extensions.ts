import { ANY, type Command, type Job, type QName, type Query, type StorageUse } from '../../model/app.js';
import { eitherOf } from '../suggest.js';
import { explainDataType } from '../syntax/data-types.js';
import type { Argument, ExtensionKind, StorageUseNode } from '../syntax/tree.js';
import { compact } from './fields.js';
import { type Entry, entriesOf, type Program } from './program.js';
import { attachTrigger } from './record-triggers.js';
import { lookUp, resolve, resolveTags } from './resolve.js';
import { compileSchedule } from './schedule.js';
import { rootName, type TableKinds } from './table-kinds.js';
import { triggerCompiler } from './triggers.js';

type Extension = Entry<ExtensionKind | 'trigger'>;

const APP_WORKSPACE = 'sys.AppWorkspaceWS';
const OUTSIDE_CALLS = ['sys.Http', 'sys.FederationCommand', 'sys.FederationBlob', 'sys.SendMail'];

function resolveEntities(program: Program, owner: Extension, use: StorageUseNode, storage: Entry<'storage'>): QName[] {
  const { report } = program;
  const { entity } = storage.node;
  if (!entity) {
    if (use.entities[0]) report.warn(use.entities[0], `This list is ignored: ${storage.name} takes none`);
    return [];
  }
  if (use.entities.length === 0) {
    report.error(use.storage, `${storage.name} needs a list of ${entity}s`, `Write ${storage.name}(Name, …).`);
  }
  return use.entities.flatMap((name) => {
    const found = resolve(program, owner.scope, name, entity);
    if (found?.kind === 'table' && found.node.abstract) {
      report.error(name, `The abstract table ${found.name} holds no records`, 'List the tables that inherit it.');
    }
    return found?.name ?? [];
  });
}

function storageUses(program: Program, owner: Extension, clause: 'state' | 'intents'): StorageUse[] {
  const { report } = program;
  return owner.node[clause].flatMap((use) => {
    const storage = resolve(program, owner.scope, use.storage, 'storage');
    if (!storage) return [];
    const [verb, users] = clause === 'state' ? ['read', storage.node.readers] : ['write', storage.node.writers];
    // A trigger runs within a command.
    if (!users.includes(owner.kind === 'trigger' ? 'command' : owner.kind)) {
      const hint =
        users.length > 0
          ? `Only a ${eitherOf([...new Set(users)])} can.`
          : `It belongs in ${clause === 'state' ? 'INTENTS' : 'STATE'}.`;
      report.error(use.storage, `A ${owner.kind} cannot ${verb} ${storage.name}`, hint);
    } else if (owner.kind === 'projector' && owner.node.sync && OUTSIDE_CALLS.includes(storage.name)) {
      report.warn(use.storage, `A SYNC projector cannot use ${storage.name} when it runs`, 'Remove SYNC.');
    }
    return [{ storage: storage.name, entities: resolveEntities(program, owner, use, storage) }];
  });
}

function resolveArgument(
  program: Program,
  kinds: TableKinds,
  owner: Entry<'command' | 'query'>,
  position: 'argument' | 'result',
  name: Argument | undefined,
): QName | undefined {
  if (typeof name !== 'object') return name === 'any' ? ANY : undefined;
  const { report } = program;
  const found = lookUp(program, owner.scope, name, owner.kind === 'query' ? ['type'] : ['type', 'table']);
  if (found && 'message' in found) {
    const keyword = ['any', 'void'].find((word) => word === name.text.toLowerCase());
    if (keyword) return report.error(name, `"${name.text}" is in the wrong case: write ${keyword}`);
    const isDataType = explainDataType(name.text.toUpperCase()) !== undefined;
    const hint = isDataType ? 'A data type cannot stand here: declare a TYPE with such a field.' : undefined;
    return report.error(name, found.message, found.hint ?? hint);
  }
  const kind = found && kinds.get(found);
  if (found?.kind !== 'table' || !kind) return found?.name;
  if (kind.nested || (position === 'argument' && kind.family !== 'O')) {
    const hint = `It is a TYPE, ${position === 'argument' ? 'an ODoc' : 'a document'}, any or void.`;
    return report.error(name, `A command's ${position} cannot be the ${rootName(kind)} ${found.name}`, hint);
  }
  if (!found.node.abstract) return found.name;
  report.warn(name, `${found.name} is abstract, so this ${position} is treated as any`);
  return ANY;
}

function compileCallable(program: Program, kinds: TableKinds, entry: Entry<'command' | 'query'>): Command | Query {
  const { node } = entry;
  if (entry.kind === 'query' && !node.result) {
    const hint = 'Add RETURNS with a TYPE, any or void.';
    program.report.error(node.id, `The query ${node.id.text} does not say what it returns`, hint);
  }
  return compact({
    kind: entry.kind,
    ...commonPart(program, entry),
    param: resolveArgument(program, kinds, entry, 'argument', node.param),
    unloggedParam: resolveArgument(program, kinds, entry, 'argument', node.unloggedParam),
    result: resolveArgument(program, kinds, entry, 'result', node.result),
  });
}

function compileJob(program: Program, entry: Entry<'job'>): Job | undefined {
  const { report } = program;
  const { node, scope } = entry;
  if (scope.workspace && scope.workspace.entry.name !== APP_WORKSPACE) {
    report.error(node.id, `A JOB must be in ${APP_WORKSPACE}`, `Move it into ALTER WORKSPACE ${APP_WORKSPACE} ( … ).`);
  }
  const common = commonPart(program, entry);
  const schedule = node.schedule
    ? compileSchedule(report, node.schedule)
    : report.error(node.id, `The job ${node.id.text} has no schedule`, `Write JOB ${node.id.text} '0 3 * * *'.`);
  return schedule && { kind: 'job', ...common, schedule };
}

function commonPart(program: Program, entry: Extension): Omit<Job, 'kind' | 'schedule'> {
  const { name, node, scope } = entry;
  return compact({
    name,
    description: node.description,
    tags: 'tags' in node ? resolveTags(program, scope, node.tags) : [],
    state: storageUses(program, entry, 'state'),
    intents: storageUses(program, entry, 'intents'),
  });
}

/** Compiles all commands, queries, projectors, jobs and triggers. */
export function compileExtensions(program: Program, kinds: TableKinds): void {
  const { declarations } = program;
  const compileTrigger = triggerCompiler(program, kinds);
  for (const entry of entriesOf(program, 'command', 'query')) {
    declarations.set(entry, compileCallable(program, kinds, entry));
  }
  for (const entry of entriesOf(program, 'projector')) {
    const triggers = entry.node.triggers.flatMap((trigger) => compileTrigger(entry.scope, trigger));
    declarations.set(entry, { kind: 'projector', ...commonPart(program, entry), sync: entry.node.sync, triggers });
  }
  for (const entry of entriesOf(program, 'job')) {
    const job = compileJob(program, entry);
    if (job) declarations.set(entry, job);
  }
  for (const entry of entriesOf(program, 'trigger')) {
    const common = commonPart(program, entry);
    const table = attachTrigger(program, kinds, entry);
    if (table) declarations.set(entry, { kind: 'trigger', ...common, table, operations: entry.node.operations });
  }
}
