/** A user's program. It is compiled in a project of its own, beside the client that it imports. */
export const PROGRAM = `
import { type Api, ApiError, createApi, createClient, etagOf, listItems } from './api/index.js';

export { createApi };

export async function signIn(baseUrl: string, login: string, password: string) {
  const api = createApi({ baseUrl });
  await api.login({ body: { login, password } });
  return api;
}

const idOf = (answer: { newIDs?: Record<string, number> }) => answer.newIDs?.[1] ?? 0;

export async function filter(api: Api, wsid: number) {
  const path = { wsid };
  const Maker = idOf(await api.createMaker({ path, body: { Name: 'A & B + C?' } }));
  for (const Stock of [1, 2, 3]) await api.createItem({ path, body: { Name: 'Tea ' + Stock, Stock, Maker } });
  const top = await api.listItems({ path: { wsid }, query: { where: { Stock: { $gte: 2 } }, order: ['-Stock'], limit: 10 } });
  const picked = await api.listItems({
    path,
    query: {
      where: { 'Maker.Name': 'A & B + C?', $or: [{ Stock: 1 }, { Name: { $in: ['None'] } }] },
      include: ['Maker'],
      keys: ['id', 'Maker.Name'],
      count: 1,
    },
  });
  const rows: { id: number; Maker?: { Name: string } }[] = picked.results;
  const refs: (number | undefined)[] = top.results.map((item) => item.Maker);
  const paged: string[] = [];
  for await (const item of api.listItems.each({ path, query: { where: { Maker }, order: ['-Name'], limit: 2 } })) {
    paged.push(item.Name);
  }
  return { top: top.results.map((item) => item.Name), rows, count: picked.count, refs, Maker, paged };
}

export async function integers(api: Api, wsid: number, baseUrl: string) {
  const path = { wsid };
  const Serial = 9007199254740993n;
  const Maker = idOf(await api.createMaker({ path, body: { Name: 'Rich', Worth: 7 } }));
  const body = { Name: '"9007199254740993"', Serial, Price: 5, Mass: 1e18, Since: 1000, Maker, Parts: [{ Code: 1 }] };
  const id = idOf(await api.createItem({ path, body }));
  await api.createItem({ path, body: { Name: 'Neighbour', Serial: Serial - 1n } });
  const item = await api.getItem({ path: { wsid, id }, query: { include: ['Maker', 'Parts'] } });
  const bigints: (bigint | undefined)[] = [item.Serial, item.Price, item.Maker?.Worth, item.Parts?.[0]?.Code];
  const numbers: (number | undefined)[] = [item.Mass, item.Since, item['sys.ID'] - id];
  const client = createClient({ baseUrl: baseUrl + '/api/v2', auth: api.token });
  return {
    bigints,
    numbers,
    found: (await api.listItems({ path, query: { where: { Serial }, keys: ['Name'] } })).results,
    plain: (await listItems({ client, path, query: { where: { Serial }, keys: ['Serial'] } })).data,
    next: (await api.increment({ path, body: { args: { Value: Serial } } })).result?.Value,
    twice: (await api.twice({ path, query: { args: { Value: Serial } } })).results[0]?.Value,
    view: (await api.readActivity({ path, query: { where: { Kind: 1 } } })).results[0]?.offs,
    raw: (await api.import({ path, body: 'a,"b"' })).result,
  };
}

export async function files(api: Api, wsid: number) {
  const path = { wsid };
  const uploads = [
    await api.uploadItemPicture({ path, body: new File(['{ "a": 1 }'], 'thé 100%.json', { type: 'application/json' }) }),
    await api.uploadItemPicture({ path, body: new Uint8Array([0, 255]), name: 'a.png', contentType: 'image/png' }),
  ];
  const downloads: File[] = [];
  for (const { BlobID } of uploads) {
    const id = idOf(await api.createItem({ path, body: { Name: 'Pictured', Picture: BlobID } }));
    downloads.push(await api.downloadItemPicture({ path: { wsid, id } }));
  }
  return downloads;
}

export async function conflicts(api: Api, wsid: number) {
  const create = () => api.createItem({ path: { wsid }, body: { Name: 'Once' }, headers: { 'Idempotency-Key': 'k' } });
  const ids = [idOf(await create()), idOf(await create())];
  const path = { wsid, id: ids[0] ?? 0 };
  const headers = { 'If-Match': etagOf(await api.getItem({ path })) };
  await api.updateItem({ path, headers, body: { Price: 1, Serial: null } });
  const status = await api.updateItem({ path, headers, body: { Price: 2 } }).catch((e) => e instanceof ApiError && e.status);
  return { ids, status, price: (await api.getItem({ path })).Price };
}

export async function batch(api: Api, wsid: number) {
  const { newIDs } = await api.writeBatch({
    path: { wsid },
    body: {
      changes: [
        { op: 'create', table: 'shop.Maker', fields: { 'sys.ID': 1, Name: 'Batched', Worth: 9007199254740993n } },
        { op: 'create', table: 'shop.Item', fields: { 'sys.ID': 2, Name: 'Batched', Maker: 1 } },
      ],
    },
  });
  return (await api.getItem({ path: { wsid, id: newIDs?.[2] ?? 0 }, query: { include: ['Maker'] } })).Maker?.Worth;
}

export function watch(api: Api, wsid: number, signal?: AbortSignal, onRetry?: () => void) {
  return api.watch({ subscriptions: [{ entity: 'shop.Activity', wsid }], signal, onRetry });
}
`;

/** Lines that must not compile, each with a word that its error has. */
export const MISTAKES = [
  ["api.createItem({ path, body: { Name: 'Tea', Stok: 1 } })", 'Stok'],
  ['api.createItem({ path, body: { Stock: 1 } })', 'Name'],
  ['api.createItem({ path, body: { Name: 1 } })', 'number'],
  ["api.createItem({ path, body: { Name: 'Tea', Stock: 1n } })", 'bigint'],
  ["api.createItem({ path, body: { Name: 'Tea', Maker: { Name: 'A' } } })", 'number'],
  ['api.listItems({ path, query: { where: { Stok: 1 } } })', 'Stok'],
  ['api.listItems({ path, query: { where: { $or: [{ Stok: 1 }] } } })', 'Stok'],
  ["api.listItems({ path, query: { where: { 'Maker.Nam': 'A' } } })", 'Maker.Nam'],
  ["api.listItems({ path, query: { where: { 'Parts.Code': 1 } } })", 'Parts.Code'],
  ["api.listItems({ path, query: { where: { Stock: { $gte: '2' } } } })", 'string'],
  ['api.listItems({ path, query: { where: { Stock: { $over: 2 } } } })', '$over'],
  ["api.listItems({ path, query: { order: ['-Stok'] } })", 'Stok'],
  ["api.listItems({ path, query: { keys: ['Stok'] } })", 'Stok'],
  ["api.listItems({ path, query: { include: ['Stock'] } })", 'Stock'],
  ["(await api.listItems({ path, query: { keys: ['Name'] } })).results[0].Stock", 'Stock'],
  ['(await api.listItems({ path })).results[0].Parts', 'Parts'],
  ['api.twice({ path, query: { args: { Value: 1, Valu: 1 } } })', 'Valu'],
  ['api.increment({ path, body: { args: { Value: 1, Valu: 1 } } })', 'Valu'],
  ['api.readActivity({ path, query: { limit: 1 } })', 'where'],
  ["api.watch({ subscriptions: [{ entity: 'shop.Activty', wsid: 1 }] })", 'Activty'],
  ["api.writeBatch({ path, body: { changes: [{ op: 'create', table: 'shop.Maker', fields: { Nam: 'A' } }] } })", 'Nam'],
  ['api.listSecrets({ path })', 'listSecrets'],
  ['api.deactivateItem({ path: { wsid: 1, id: 1 } })', 'deactivateItem'],
];
