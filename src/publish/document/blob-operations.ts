/** The operations on the blob fields of tables. */
import type { Table, WorkspaceType } from '../../model/app.js';
import { UPLOAD_BLOB } from '../../model/capabilities.js';
import { concreteTables } from '../../model/names.js';
import { idParameter } from './data-operations.js';
import { pascalCase } from './operation-ids.js';
import { fileRules } from './rules.js';
import type { Template } from './template.js';

function tablesWith(field: string): Template<Table>['resources'] {
  return ({ members }) => concreteTables(members).filter((table) => table.fields.get(field)?.type === 'blob');
}

export function upload(field: string): Template<Table> {
  return {
    parameter: 'table',
    resources: tablesWith(field),
    isGranted: ({ access }) => access.allowed('EXECUTE', UPLOAD_BLOB) !== undefined,
    countsAs: () => [['EXECUTE', UPLOAD_BLOB]],
    id: (name) => `upload${name}${pascalCase(field)}`,
    summary: (name) => `Upload ${field} for ${name}`,
    details: (_describing, table, base) => ({
      fixed: { field },
      description: [table.fields.get(field)?.description, base.description].filter(Boolean).join('\n\n'),
    }),
  };
}

export function download(field: string): Template<Table> {
  return {
    parameter: 'table',
    resources: tablesWith(field),
    isGranted: ({ access }, table) => access.allowed('SELECT', table.name)?.has(field) ?? false,
    countsAs: (_audience, table) => [['SELECT', table.name]],
    id: (name) => `download${name}${pascalCase(field)}`,
    summary: (name) => `Download ${field} of ${name}`,
    details: (describing, table) => ({
      fixed: { field },
      statement: fileRules(describing, table, field),
      description: table.fields.get(field)?.description ?? `The BLOB in \`${field}\` of a \`${table.name}\`.`,
      parameters: idParameter(table),
    }),
  };
}

/** The names that blob fields have in this workspace. */
export function blobFieldNames({ members }: WorkspaceType): string[] {
  const fields = concreteTables(members).flatMap((table) => [...table.fields.values()]);
  return [...new Set(fields.filter(({ type }) => type === 'blob').map(({ name }) => name))];
}
