/** The place of each operation of API v2 in role documents. One that is missing here is a type error. */
import type { Routes } from '../../../generated/v2/routes.gen.js';
import type { WorkspaceType } from '../../model/app.js';
import { DOWNLOAD_BLOB, UPLOAD_TEMPORARY_BLOB } from '../../model/capabilities.js';
import { batchTemplate } from './batch-operation.js';
import * as blobs from './blob-operations.js';
import * as data from './data-operations.js';
import * as functions from './function-operations.js';
import {
  byGrant,
  channelTemplate,
  deviceTemplate,
  forEveryone,
  schemaTemplate,
  subscriptionTemplate,
} from './general-operations.js';
import * as lists from './list-operations.js';
import type { GeneralTemplate, Template } from './template.js';

/** Of the operations that a document has once, `accounts` lead it, `services` follow the app's own, and the rest end it. */
type Section = 'accounts' | 'services' | 'documentation';

type Place =
  | { readonly kind: Section; readonly template: GeneralTemplate }
  | { readonly kind: 'each resource'; readonly template: Template }
  | { readonly kind: 'each blob field'; readonly template: (field: string) => Template };

/** Within a kind, this is the order of the document. */
const places: Readonly<Record<keyof Routes, Place>> = {
  login: { kind: 'accounts', template: forEveryone },
  refreshToken: { kind: 'accounts', template: forEveryone },
  startEmailVerification: { kind: 'accounts', template: forEveryone },
  confirmEmailVerification: { kind: 'accounts', template: forEveryone },
  createUser: { kind: 'accounts', template: forEveryone },
  changePassword: { kind: 'accounts', template: forEveryone },
  resetPassword: { kind: 'accounts', template: forEveryone },
  createDevice: { kind: 'accounts', template: deviceTemplate },

  listDocuments: { kind: 'each resource', template: lists.listDocuments },
  listRecords: { kind: 'each resource', template: lists.listRecords },
  findRecords: { kind: 'each resource', template: lists.findRecords },
  readTotals: { kind: 'each resource', template: lists.readTotals },
  createDocument: { kind: 'each resource', template: data.create },
  readDocument: { kind: 'each resource', template: data.read },
  updateDocument: { kind: 'each resource', template: data.update },
  deactivateDocument: { kind: 'each resource', template: data.deactivate },
  readView: { kind: 'each resource', template: data.readView },
  executeCommand: { kind: 'each resource', template: functions.execute },
  runQuery: { kind: 'each resource', template: functions.run },
  createBlob: { kind: 'each blob field', template: blobs.upload },
  readBlob: { kind: 'each blob field', template: blobs.download },

  writeBatch: { kind: 'services', template: batchTemplate },
  createChannel: { kind: 'services', template: channelTemplate },
  subscribe: { kind: 'services', template: subscriptionTemplate },
  unsubscribe: { kind: 'services', template: subscriptionTemplate },
  createTemporaryBlob: { kind: 'services', template: byGrant(UPLOAD_TEMPORARY_BLOB) },
  readTemporaryBlob: { kind: 'services', template: byGrant(DOWNLOAD_BLOB) },

  listWorkspaceSchemas: { kind: 'documentation', template: schemaTemplate },
  listRoleSchemas: { kind: 'documentation', template: schemaTemplate },
  readRoleSchema: { kind: 'documentation', template: schemaTemplate },
};

/** A template, and the `operationId` in the spec that it is for. */
export interface Placed<T> {
  readonly operation: string;
  readonly template: T;
}

export function generalTemplates(kind: Section): Placed<GeneralTemplate>[] {
  return Object.entries(places).flatMap(([operation, place]) =>
    place.kind === kind ? [{ operation, template: place.template }] : [],
  );
}

export function resourceTemplates(workspace: WorkspaceType): Placed<Template>[] {
  const entries = Object.entries(places);
  const ofField = (field: string): Placed<Template>[] =>
    entries.flatMap(([operation, place]) =>
      place.kind === 'each blob field' ? [{ operation, template: place.template(field) }] : [],
    );
  return [
    ...entries.flatMap(([operation, place]) =>
      place.kind === 'each resource' ? [{ operation, template: place.template }] : [],
    ),
    ...blobs.blobFieldNames(workspace).flatMap(ofField),
  ];
}
