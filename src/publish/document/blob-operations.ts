/** The operations on the blob fields of tables. */
import type { Table, WorkspaceType } from '../../model/app.js';
import { UPLOAD_BLOB } from '../../model/capabilities.js';
import { concreteTables } from '../../model/names.js';
import { idParameter } from './data-operations.js';
import { pascalCase } from './operation-ids.js';
import type { Template } from './template.js';

function templatesFor(field: string): Template<Table>[] {
  const resources = ({ members }: WorkspaceType): Table[] =>
    concreteTables(members).filter((table) => table.fields.get(field)?.type === 'blob');
  const upload: Template<Table> = {
    operation: 'createBlob',
    parameter: 'table',
    resources,
    isGranted: ({ access }) => access.allowed('EXECUTE', UPLOAD_BLOB) !== undefined,
    countsAs: () => [['EXECUTE', UPLOAD_BLOB]],
    id: (name) => `upload${name}${pascalCase(field)}`,
    summary: (name) => `Upload ${field} for ${name}`,
    details: (_describing, table, base) => ({
      fixed: { field },
      description: [table.fields.get(field)?.description, base.description].filter(Boolean).join('\n\n'),
    }),
  };
  const download: Template<Table> = {
    operation: 'readBlob',
    parameter: 'table',
    resources,
    isGranted: ({ access }, table) => access.allowed('SELECT', table.name)?.has(field) ?? false,
    countsAs: (_audience, table) => [['SELECT', table.name]],
    id: (name) => `download${name}${pascalCase(field)}`,
    summary: (name) => `Download ${field} of ${name}`,
    details: (_describing, table) => ({
      fixed: { field },
      description: table.fields.get(field)?.description ?? `The BLOB in \`${field}\` of a \`${table.name}\`.`,
      parameters: idParameter(table),
    }),
  };
  return [upload, download];
}

/** An upload and a download for each name that a blob field has in this workspace. */
export function blobTemplates({ members }: WorkspaceType): Template[] {
  const fields = concreteTables(members).flatMap((table) => [...table.fields.values()]);
  return [...new Set(fields.filter(({ type }) => type === 'blob').map(({ name }) => name))].flatMap(templatesFor);
}
