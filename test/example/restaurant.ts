import { loadSampleData, openRestaurant } from '../../examples/restaurant/demo/sample-data.js';

export const EXAMPLE = 'examples/restaurant';

/** A client for a new restaurant with the sample data, as its owner. `owner` is that user. */
export async function sampleRestaurant(app) {
  const owner = await app.user();
  const session = { appUrl: app.api().url, token: owner.token };
  const wsid = await openRestaurant(session, owner.profileWSID);
  await loadSampleData(session, wsid);
  return Object.assign(app.workspace(wsid, owner.token), { owner });
}

/** The one record of a table that matches. */
export async function only(workspace, table, where, include = undefined) {
  const rows = await workspace.list(`restaurant.${table}`, { where, include });
  if (rows.length !== 1) throw new Error(`${rows.length} records of ${table} match ${JSON.stringify(where)}`);
  return rows[0];
}

/** The argument of `PlaceOrder` for table 1. Each line is an article's name, a quantity and optionally a size. */
export async function orderOf(workspace, lines, more = {}) {
  const Lines = [];
  for (const [Name, Quantity, size] of lines) {
    const { Prices } = await only(workspace, 'Article', { Name }, 'Prices');
    const price = Prices.find(({ Size }) => !size || Size === size);
    Lines.push({ 'sys.ID': Lines.length + 2, Price: price['sys.ID'], Quantity });
  }
  const table = await only(workspace, 'DiningTable', { Number: 1 });
  return { 'sys.ID': 1, DiningTable: table['sys.ID'], Lines, ...more };
}
