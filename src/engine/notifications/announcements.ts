/** What a commit tells the channels on every node. */
import type { QName } from '../../model/app.js';
import { underKey } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import { SUBJECT } from '../access/roles.js';
import type { CommitHook } from '../runtime/code.js';
import type { Runtime } from '../runtime/runtime.js';

export const COLLECTION_VIEW = 'sys.CollectionView';

/** The `int64` field of a view whose values are announced. */
export const OFFSET_FIELD = 'offs';

export type Announcement =
  | readonly [kind: 'view', topic: string, offset: number]
  /** Someone's roles in a workspace may have changed. */
  | readonly [kind: 'access', wsid: number]
  /** A login's tokens may have ended. */
  | readonly [kind: 'login', login: string]
  /** A channel's subscriptions have changed. */
  | readonly [kind: 'channel', id: string];

export function topicOf(view: QName, wsid: number): string {
  return `${wsid}/${view}`;
}

/** None of the parts has a space in it. */
export function announce({ app }: Runtime, transaction: Transaction, announcement: Announcement): void {
  transaction.notify(`${app.name} ${announcement.join(' ')}`);
}

/** Notes that a view has come this far in a workspace, and tells its subscribers if that is further than before. */
export async function announceOffset(
  runtime: Runtime,
  transaction: Transaction,
  wsid: number,
  view: QName,
  offset: number,
): Promise<void> {
  const { viewOffsets } = runtime.layout;
  if (offset <= ((await transaction.get(viewOffsets, [wsid, view]))?.offset ?? 0)) return;
  transaction.put(viewOffsets, { wsid, view, offset });
  announce(runtime, transaction, ['view', topicOf(view, wsid), offset]);
}

export async function latestOffset({ store, layout }: Runtime, wsid: number, view: QName): Promise<number> {
  if (view !== COLLECTION_VIEW) return (await store.get(layout.viewOffsets, [wsid, view]))?.offset ?? 0;
  // Nearly every write changes this view, so it saves the extra row: it has just one row for each table.
  const rows = await store.select(underKey(layout.of(view), [wsid]));
  return Math.max(0, ...rows.map((row) => Number(row[OFFSET_FIELD])));
}

/** A new member, a changed one or a deactivated workspace has the channels look at their grants again. */
export const announceAccess: CommitHook = ({ draft, event, workspace }) => {
  if (draft.workspace.active !== workspace.active || event.changes.some(({ table }) => table.name === SUBJECT)) {
    announce(draft.runtime, draft.transaction, ['access', workspace.wsid]);
  }
};
