import type { Field, Table } from './app.js';

export const QNAME = 'sys.QName';
export const ID = 'sys.ID';
export const IS_ACTIVE = 'sys.IsActive';
export const PARENT_ID = 'sys.ParentID';
export const CONTAINER = 'sys.Container';

const qname: Field = { name: QNAME, type: 'qname' };
const id: Field = { name: ID, type: 'ref' };
const isActive: Field = { name: IS_ACTIVE, type: 'bool' };
const parentId: Field = { name: PARENT_ID, type: 'ref' };
const container: Field = { name: CONTAINER, type: 'varchar' };

/** The fields that every `TYPE` and every view starts with. */
export const objectSystemFields: readonly Field[] = [qname];

/** The fields that a table of this kind starts with. */
export function tableSystemFields({ family, nested }: Pick<Table, 'family' | 'nested'>): Field[] {
  return [qname, id, ...(family === 'O' ? [] : [isActive]), ...(nested ? [parentId, container] : [])];
}

export function isSystemField(name: string): boolean {
  return name.startsWith('sys.');
}
