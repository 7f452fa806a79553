import { randomInt } from 'node:crypto';
import type { QName } from '../../model/app.js';
import { badRequest, isVerandaError, quote } from '../../model/error.js';
import { isStorableText } from '../../model/field-types/table.js';
import { appWorkspaceId, CLUSTER_OFFSET, FIRST_RECORD_ID, FIRST_USER_WORKSPACE_BASE } from '../../model/ids.js';
import { parseJson } from '../../model/json.js';
import { tableOf } from '../../model/names.js';
import type { Getter, Transaction } from '../../storage/store.js';
import { RESERVED } from '../access/reserved.js';
import { type Runtime, workspaceLock } from '../runtime/runtime.js';
import { APP_WORKSPACE } from '../runtime/system-relations.js';
import { messageFor } from '../values/faults.js';
import { decodeTree, type InputRules } from '../values/trees.js';
import { appendEvent } from './commit.js';

export const WORKSPACE_DESCRIPTOR = 'sys.WorkspaceDescriptor';

/** The command of every workspace's first event. */
const CREATE_WORKSPACE = 'sys.CreateWorkspace';
/** So that the text fits its field even at four bytes a character. */
const MAX_ERROR_LENGTH = 250;

/** Refusals that are about the caller, and so must leave no workspace behind. */
const PASSED_ON = [RESERVED, 'not_granted', 'share_exceeded'];

export interface NewWorkspace {
  readonly wsid: number;
  readonly name: string;
  readonly kind: QName;
  /** The workspace in which it is created, and the record that stands for it there. */
  readonly owner?: { readonly wsid: number; readonly id: number };
  /** The account that it counts against, unless it is an account's own profile. */
  readonly account?: number | undefined;
  /** The descriptor's fields as JSON text, and the rules by which they are read. */
  readonly data?: string | undefined;
  readonly rules?: InputRules;
  readonly template?: string | undefined;
  readonly templateParams?: string | undefined;
}

/** A WSID that is free and cannot be guessed. */
export async function drawWsid(runtime: Runtime, reader: Getter): Promise<number> {
  for (;;) {
    const wsid = CLUSTER_OFFSET + randomInt(FIRST_USER_WORKSPACE_BASE, CLUSTER_OFFSET);
    if (!(await reader.get(runtime.layout.workspaces, [wsid]))) return wsid;
  }
}

async function writeFirstEvent(
  runtime: Runtime,
  transaction: Transaction,
  wanted: NewWorkspace,
  error?: string,
): Promise<void> {
  const { app, clock } = runtime;
  const { wsid, kind, owner, account } = wanted;
  const workspace = {
    wsid,
    kind,
    owner: owner?.wsid,
    account,
    active: true,
    error,
    offset: 0,
    nextId: FIRST_RECORD_ID,
  };
  const about = {
    WSID: wsid,
    WSName: wanted.name,
    WSKind: kind,
    WSKindInitializationData: wanted.data,
    TemplateName: wanted.template,
    TemplateParams: wanted.templateParams,
    OwnerWSID: owner?.wsid,
    OwnerID: owner?.id,
    OwnerApp: owner && app.name,
    CreatedAtMs: clock.now(),
    InitCompletedAtMs: clock.now(),
    CreateError: error,
    Status: 0,
  };
  await appendEvent(runtime, transaction, workspace, {
    command: CREATE_WORKSPACE,
    async work(draft) {
      const create = (name: QName, fields: unknown, place: string, rules: InputRules = {}): number =>
        draft.create(tableOf(app, name), decodeTree(app, tableOf(app, name), fields, place, rules));
      if (error === undefined) {
        if (wanted.template) throw badRequest(`There is no template ${quote(wanted.template)}`);
        const place = 'WSKindInitializationData';
        create(kind, wanted.data === undefined ? {} : parseJson(wanted.data, place), place, wanted.rules);
        draft.continueNumbering();
      }
      create(WORKSPACE_DESCRIPTOR, about, '');
      return undefined;
    },
  });
}

/** Creates a workspace, or refuses if its descriptor cannot be filled. Nobody else knows its WSID, so it needs no lock. */
export function createWorkspace(runtime: Runtime, transaction: Transaction, wanted: NewWorkspace): Promise<void> {
  return transaction.attempt((inner) => writeFirstEvent(runtime, inner, wanted));
}

/** As `createWorkspace`, but bad data leaves a workspace that takes no commands, and the reason is returned. */
export async function createWorkspaceOrRecordError(
  runtime: Runtime,
  transaction: Transaction,
  wanted: NewWorkspace,
): Promise<string | undefined> {
  try {
    await createWorkspace(runtime, transaction, wanted);
    return undefined;
  } catch (error) {
    if (!isVerandaError(error) || error.status >= 500 || PASSED_ON.includes(error.code)) throw error;
    const message = messageFor(error, (structure, name) => !structure.fields.get(name)?.reserved);
    // The message may quote half a character of the data, or be whatever an extension threw.
    const characters = [...message].slice(0, MAX_ERROR_LENGTH).filter(isStorableText);
    const reason = characters.join('') || `It was refused with the status ${error.status}`;
    await writeFirstEvent(runtime, transaction, wanted, reason);
    return reason;
  }
}

/** Creates those of the app's own workspaces that do not exist yet. */
export async function ensureAppWorkspaces(runtime: Runtime): Promise<void> {
  const { app, store, layout } = runtime;
  const ensure = async (wsid: number): Promise<void> => {
    if (await store.get(layout.workspaces, [wsid])) return;
    const create = async (transaction: Transaction): Promise<void> => {
      if (await transaction.get(layout.workspaces, [wsid])) return;
      await createWorkspace(runtime, transaction, { wsid, name: 'AppWorkspace', kind: APP_WORKSPACE });
    };
    await store.transact(workspaceLock(runtime, wsid), create, { storeOnly: true });
  };
  await Promise.all(Array.from({ length: app.appWorkspaces }, (_, index) => ensure(appWorkspaceId(index))));
}
