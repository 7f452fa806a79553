// Parse Server on PostgreSQL, with the same data and indexes, used by an ordinary signed-in user.
import { join } from 'node:path';
import { CATEGORIES, categoryName, inParallel, PAGE, productAt, RANGE } from './data.mjs';
import { newDatabase, runSql, send, startServer } from './processes.mjs';

const APPLICATION = { 'X-Parse-Application-Id': 'bench', 'Content-Type': 'application/json' };
const MASTER = { ...APPLICATION, 'X-Parse-Master-Key': 'benchmark-master-key' };

export async function startParse(rows) {
  const database = await newDatabase();
  const program = join(import.meta.dirname, 'parse-server.mjs');
  const server = await startServer((port) => [program, port, database], '/parse/health', {
    PARSE_SERVER_LOGS_FOLDER: 'null',
  });
  const post = (headers, path, body) => send(server.url, headers, { method: 'POST', path: `/parse/${path}`, body });

  const signedIn = { requiresAuthentication: true };
  const classLevelPermissions = { get: signedIn, find: signedIn, create: signedIn };
  const Name = { type: 'String', required: true };
  await post(MASTER, 'schemas/Category', { fields: { Name }, classLevelPermissions });
  for (const name of ['Product', 'Offer']) {
    const Category = { type: 'Pointer', targetClass: 'Category' };
    const fields = { Name, Price: { type: 'Number', required: true }, Stock: { type: 'Number' }, Category };
    await post(MASTER, `schemas/${name}`, { fields, classLevelPermissions });
    await runSql(database, `CREATE INDEX ON "${name}" ("Price"); CREATE INDEX ON "${name}" ("Category")`);
  }

  const { sessionToken } = await post(APPLICATION, 'users', { username: 'clerk', password: 'benchmark' });
  const headers = { ...APPLICATION, 'X-Parse-Session-Token': sessionToken };
  const categories = await inParallel(CATEGORIES, (index) =>
    post(headers, 'classes/Category', { Name: categoryName(index) }),
  );
  const fieldsAt = (index) => {
    const { category, ...fields } = productAt(index);
    return {
      ...fields,
      Category: { __type: 'Pointer', className: 'Category', objectId: categories[category].objectId },
    };
  };
  const products = await inParallel(rows, (index) => post(headers, 'classes/Product', fieldsAt(index)));
  await runSql(database, 'VACUUM ANALYZE');

  return {
    name: 'Parse Server',
    server,
    url: server.url,
    headers,
    read: (index) => ({ path: `/parse/classes/Product/${products[index].objectId}` }),
    list(from) {
      const where = JSON.stringify({ Price: { $gte: from, $lt: from + RANGE } });
      return {
        path: `/parse/classes/Product?${new URLSearchParams({ where, order: 'Price', limit: PAGE, include: 'Category' })}`,
      };
    },
    // It has no workspaces, so its creates are the same however Veranda's are spread.
    create: (index) => ({ method: 'POST', path: '/parse/classes/Offer', body: fieldsAt(index) }),
    readCreated: ({ path }, answer) => ({ path: `${path}/${answer.objectId}` }),
  };
}
