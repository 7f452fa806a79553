import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { copyStore, fileOf, RELEASES, serveStore } from './releases.js';

describe.each(RELEASES)('the client that release %s generated', (release) => {
  let app, client, api, path, year;

  const createItem = async (body) => (await api.createItem({ path, body })).newIDs[1];
  const placeOrder = (Item, Qty) =>
    api.placeOrder({ path, body: { args: { 'sys.ID': 1, Lines: [{ 'sys.ID': 2, Item, Qty }] }, unloggedArgs: {} } });

  beforeAll(async () => {
    const opened = await copyStore(release);
    app = await serveStore(release, opened);
    client = await import(fileOf(release, 'client/index.ts'));
    api = client.createApi({ baseUrl: app.url });
    await api.login({ body: opened.recording.clerk });
    path = { wsid: opened.recording.wsid };
    year = opened.recording.year;
  });
  afterAll(() => app?.close());

  test('refreshes its token, then filters, includes and pages', async () => {
    await api.refreshToken();
    const query = { where: { 'Maker.Name': 'Acme' }, order: ['-Name'], include: ['Maker'] };
    const rows = [
      { Name: 'Tea', Price: 25_000n, Maker: { Country: 'NL' } },
      { Name: 'Retired', 'sys.IsActive': false },
    ];
    expect((await api.listItems({ path, query })).results).toMatchObject(rows);
    const paged = [];
    for await (const row of api.listItems.each({ path, query: { ...query, limit: 1 } })) paged.push(row);
    expect(paged).toMatchObject(rows);
  });

  test('creates a record with an exact int64, and updates it without losing an edit', async () => {
    const record = { ...path, id: await createItem({ Name: 'Rice', Serial: 2n ** 63n - 1n }) };
    const read = await api.getItem({ path: record });
    expect(read).toMatchObject({ Name: 'Rice', Stock: 0, Serial: 2n ** 63n - 1n });

    const update = (Stock, seen) =>
      api.updateItem({ path: record, body: { Stock }, headers: { 'If-Match': client.etagOf(seen) } });
    await update(2, await update(1, read));
    await expect(update(3, read)).rejects.toMatchObject({ status: 412 });
    expect(await api.getItem({ path: record })).toMatchObject({ Stock: 2 });
  });

  test('executes a command, hears of its view, and finds it in a query', async () => {
    const item = await createItem({ Name: 'Oil', Stock: 5, Price: 30_000n });
    const updates = api.watch({ subscriptions: [{ entity: 'shop.Sales', ...path }] });
    onTestFinished(() => updates.return());
    await updates.next();

    const { result, currentWLogOffset } = await placeOrder(item, 2);
    expect(result).toMatchObject({ Total: 60_000n });
    expect((await updates.next()).value).toMatchObject({ item: 'shop.Sales', ...path, offset: currentWLogOffset });
    const { results } = await api.bestSellers({ path, query: { args: { Year: year }, where: { Name: 'Oil' } } });
    expect(results).toMatchObject([{ Qty: 2, Revenue: 60_000n }]);
  });

  test('uploads and downloads a file', async () => {
    const record = { ...path, id: await createItem({ Name: 'Soap' }) };
    const body = new File(['foam'], 'säpe.png', { type: 'image/png' });
    const { BlobID } = await api.uploadItemPicture({ path, body });
    await api.updateItem({ path: record, body: { Picture: BlobID } });
    const file = await api.downloadItemPicture({ path: record });
    expect([file.name, file.type, await file.text()]).toEqual(['säpe.png', 'image/png', 'foam']);
  });

  test('throws a refusal as an ApiError, with what the extension said', async () => {
    const error = await placeOrder(await createItem({ Name: 'Salt' }), 1).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(client.ApiError);
    expect(error).toMatchObject({ status: 409, message: 'Too few', qname: 'shop.OutOfStock', data: 'Salt' });
  });
});
