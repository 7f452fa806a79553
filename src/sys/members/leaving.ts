/** Ending a membership from the member's side: they leave, or give up their login. */
import { SUBJECT } from '../../engine/access/roles.js';
import type { Draft } from '../../engine/runtime/command.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import { tableOf } from '../../model/names.js';
import { ID, IS_ACTIVE } from '../../model/system-fields.js';
import { compare, underKey } from '../../storage/select.js';
import { findByUnique, updateRecord } from '../records.js';
import { INVITE, INVITE_STATES } from './member-roles.js';

/** The IDs of the invitations that a login accepted in a workspace, under its own name or any alias that it had. */
export async function acceptedInvites({ store, layout }: Runtime, wsid: number, login: string): Promise<number[]> {
  const invites = layout.of(INVITE);
  const rows = await store.select(underKey(invites, [wsid], compare(invites, 'ActualLogin', '=', login)));
  return rows.map((row) => row[ID] as number);
}

/** Marks the invitations as left, and deactivates the login's `sys.Subject`. Returns its ID, if there was one. */
export async function stageLeaving(
  draft: Draft,
  login: string,
  inviteIds: readonly number[],
): Promise<number | undefined> {
  const { app, clock } = draft.runtime;
  const subject = await findByUnique(draft, SUBJECT, 'Login', login);
  if (!subject) return undefined;
  for (const id of inviteIds) {
    const invite = await draft.read(tableOf(app, INVITE), id);
    if (invite?.State !== INVITE_STATES.joined) continue;
    updateRecord(draft, INVITE, id, { State: INVITE_STATES.left, Updated: clock.now() });
  }
  updateRecord(draft, SUBJECT, subject[ID] as number, { [IS_ACTIVE]: false });
  return subject[ID] as number;
}
