// The program of the upper bound: Fastify with one SQLite read, and no token, grant or log.
import Database from 'better-sqlite3';
import Fastify from 'fastify';
import { productAt } from './data.mjs';

const [port, file, rows] = process.argv.slice(2);

const database = new Database(file);
database.pragma('journal_mode = WAL');
database.exec('CREATE TABLE product (id INTEGER PRIMARY KEY, Name TEXT, Price INT, Stock INT, Category INT)');
const insert = database.prepare('INSERT INTO product VALUES (:index, :Name, :Price, :Stock, :category)');
database.transaction(() => {
  for (let index = 0; index < Number(rows); index++) insert.run({ index, ...productAt(index) });
})();

const select = database.prepare('SELECT * FROM product WHERE id = ?');
const fastify = Fastify().get('/products/:id', async ({ params }) => select.get(Number(params.id)));
await fastify.listen({ host: '127.0.0.1', port: Number(port) });
