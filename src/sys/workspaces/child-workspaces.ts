import { reservedFieldRules } from '../../engine/access/reserved.js';
import type { Code } from '../../engine/runtime/code.js';
import type { Draft } from '../../engine/runtime/command.js';
import { APP_WORKSPACE } from '../../engine/runtime/system-relations.js';
import { callerRules } from '../../engine/values/verified-values.js';
import { createWorkspaceOrRecordError } from '../../engine/writes/workspaces.js';
import type { Row } from '../../model/app.js';
import { badRequest, quote, VerandaError } from '../../model/error.js';
import { packageOf } from '../../model/names.js';
import { CHILD_WORKSPACE, createRecord, updateRecord } from '../records.js';
import { accountOfChild, type Placement, withinQuota } from './quota.js';

const RESULT_FIELDS = [
  'WSName',
  'WSKind',
  'WSKindInitializationData',
  'TemplateName',
  'TemplateParams',
  'WSID',
  'WSError',
];

interface InitArguments {
  readonly WSName: string;
  readonly WSKind: string;
  readonly WSKindInitializationData?: string;
  readonly WSClusterID?: number;
  readonly TemplateName?: string;
  readonly TemplateParams?: string;
}

export const childWorkspaceCode: Partial<Code> = {
  commands: {
    'sys.InitChildWorkspace': async ({ scope, args, commit }) => {
      const { runtime, wsid: parent } = scope;
      const { 'sys.QName': _, ...fields } = args;
      const { WSName: name, WSKind: kind, ...rest } = fields as unknown as InitArguments;
      if (!runtime.kinds.has(kind) || packageOf(kind) === 'sys') {
        const known = [...runtime.kinds.keys()].filter((descriptor) => packageOf(descriptor) !== 'sys');
        throw badRequest(`WSKind must be the descriptor of a workspace (${known.join(', ')}), not ${kind}`);
      }
      const account = await accountOfChild(scope);
      const create = async (draft: Draft, place: Placement): Promise<void> => {
        const { transaction } = draft;
        if (await transaction.get(runtime.layout.names, [parent, CHILD_WORKSPACE, name])) {
          throw new VerandaError(409, `A child workspace has already been named ${quote(name)}`);
        }
        const wsid = await place(transaction);
        if (scope.workspace.kind === APP_WORKSPACE && account !== parent)
          transaction.insert(runtime.layout.holdings, { account, wsid });
        const id = createRecord(draft, CHILD_WORKSPACE, { ...fields, WSID: wsid });
        transaction.insert(runtime.layout.names, { wsid: parent, table: CHILD_WORKSPACE, name, id });
        const error = await createWorkspaceOrRecordError(runtime, transaction, {
          wsid,
          name,
          kind,
          owner: { wsid: parent, id },
          account,
          data: rest.WSKindInitializationData,
          rules: { ...callerRules(scope), ...reservedFieldRules(scope, 'WSKindInitializationData') },
          template: rest.TemplateName,
          templateParams: rest.TemplateParams,
        });
        updateRecord(draft, CHILD_WORKSPACE, id, { WSError: error });
      };
      return withinQuota(scope, account, (place) => commit((draft) => create(draft, place)));
    },
  },
  queries: {
    async *'sys.QueryChildWorkspaceByName'({ runtime: { store, layout }, wsid }, args) {
      const name = args.WSName as string;
      const entry = await store.get(layout.names, [wsid, CHILD_WORKSPACE, name]);
      if (!entry) throw new VerandaError(404, `This workspace has no child workspace named ${quote(name)}`);
      const child = (await store.get(layout.of(CHILD_WORKSPACE), [wsid, entry.id])) as Row;
      yield Object.fromEntries(RESULT_FIELDS.map((field) => [field, child[field]]));
    },
  },
};
