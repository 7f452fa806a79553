/** One app that has a workspace type for each generated schema, and three users. */
import { ok } from '../../support/client.js';
import { writeFiles } from '../../support/folders.js';
import { startApp } from '../../support/server.js';
import { schemaText } from './generate/vsql.js';

const REPORTS = ['Collection', 'GetCDoc', 'State', 'SqlQuery', 'Journal', 'DownloadBLOBAuthnz'];

const BASE = `APPLICATION store();
  ABSTRACT WORKSPACE Base (
    EXTENSION ENGINE BUILTIN (COMMAND Run(any) RETURNS any);
    GRANT EXECUTE ON COMMAND Run TO sys.Everyone;
    ${REPORTS.map((name) => `GRANT EXECUTE ON QUERY sys.${name} TO sys.Everyone;`).join('\n')}
  );\n`;

function projectorText({ seed, view }) {
  const names = view.fields.filter(({ isKey }) => !isKey).map(({ name }) => name);
  return `Copy${seed}: copy('shop.${view.source.name}', 'shop.${view.name}', ${JSON.stringify(names)})`;
}

/** `Run` stages the changes of a batch, and then reads. */
const extensionsText = (schemas) => `
  async function Run({ args, records }) {
    const newIDs = {};
    const stored = ([name, value]) => [name, (/^(To|sys.ParentID)/.test(name) && newIDs[value]) || value];
    for (const { op, table, id, fields: { 'sys.ID': rawId, ...given } = { 'sys.IsActive': false } } of args.changes) {
      const fields = Object.fromEntries(Object.entries(given).map(stored));
      if (op === 'create') newIDs[rawId] = records.create(table, fields);
      else records.update(table, newIDs[id] ?? id, fields);
    }
    const answers = [];
    for (const { asCaller, table, query: { where, search, ...rest } } of args.reads) {
      const reader = asCaller ? records.asCaller : records;
      answers.push({
        results: await reader.list(table, { where, search, ...rest }),
        count: await reader.count(table, { where, search }),
      });
    }
    return { newIDs, answers };
  }
  const copy = (source, view, names) => ({ event, views }) => {
    for (const { record } of event.changes.filter(({ table }) => table === source)) {
      views.put(view, { Part: 1, No: record['sys.ID'], ...Object.fromEntries(names.map((name) => [name, record[name]])) });
    }
  };
  export default { commands: { Run }, projectors: { ${schemas.map(projectorText).join(', ')} } };`;

export async function startGeneratedApp(schemas) {
  const folder = writeFiles({
    'app.json': '{"name": "acme/store"}',
    'shop/schema.vsql': BASE + schemas.map(schemaText).join(''),
    'shop/extensions.ts': extensionsText(schemas),
  });
  const app = await startApp(folder);
  const owner = await app.user({ login: 'owner@example.com' });
  const users = [];
  const displayNames = {};
  for (const name of ['ann', 'bob', 'cem']) {
    const user = await app.user({ login: `${name}@example.com` });
    const { 'sys.ID': id } = await user.profile.read('sys.UserProfile', 0);
    await ok(user.profile.patch(`docs/sys.UserProfile/${id}`, { DisplayName: name }));
    users.push(user);
    displayNames[user.profileWSID] = name;
  }
  // Their IDs are random, and their order must not be.
  users.sort((left, right) => left.profileWSID - right.profileWSID);
  return { app, owner, users, displayNames, systemToken: await app.systemToken() };
}
