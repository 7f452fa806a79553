import type { Access } from './access.js';
import type { QName, Table } from './app.js';
import { mustBeGiven } from './stored-fields.js';

/**
 * The fields with which a record of this table can be created through the API, or `undefined` if none can:
 * the table takes no direct writes, INSERT is refused, or a field that must be sent is not granted. A trigger may
 * fill any field.
 */
export function insertableFields(access: Access, table: Table): ReadonlySet<string> | undefined {
  const allowed = isWritable(table) ? access.allowed('INSERT', table.name) : undefined;
  const lacksRequired =
    !table.triggers?.INSERT.length &&
    [...table.fields.values()].some((field) => mustBeGiven(field) && !allowed?.has(field.name));
  return lacksRequired ? undefined : allowed;
}

/** Tables that only the server itself writes, whatever is granted. */
const SERVER_OWNED = new Set(['sys.WorkspaceDescriptor', 'sys.ChildWorkspace', 'sys.BLOB']);

/** Whether the document routes write this table. An ODoc arises only as a command's argument. */
export function isWritable(table: Table): boolean {
  return table.family !== 'O' && !table.abstract && !SERVER_OWNED.has(table.name);
}

/** Whether `cdocs` lists this table. */
export function isListable(table: Table): boolean {
  return table.family === 'C' && !table.nested && !table.abstract;
}

export const UPLOAD_BLOB = 'sys.UploadBLOBHelper';
export const UPLOAD_TEMPORARY_BLOB = 'sys.RegisterTempBLOB1d';
export const DOWNLOAD_BLOB = 'sys.DownloadBLOBAuthnz';

/** Whether a command or query can be called. Some only stand for the right to use the BLOB routes. */
export function isCallable(name: QName): boolean {
  return name !== UPLOAD_BLOB && name !== UPLOAD_TEMPORARY_BLOB && name !== DOWNLOAD_BLOB;
}
