// What one tenant does to the server. `prepare` stores what it needs; `attack` runs in another process until it is stopped.
import { times } from '../data.mjs';
import { fieldNames, LONG_NAME } from './app.mjs';
import { addWorkspace, call, create, fill, withQuery } from './tenant.mjs';

const filled = (count, length) => Object.fromEntries(fieldNames(count).map((name) => [name, name.padEnd(length, '.')]));
const sleepFor = (Milliseconds) => ({ body: { args: { Milliseconds } } });

async function workspaces(user, count) {
  const added = [];
  while (added.length < count) added.push(await addWorkspace(user));
  return added;
}

export const ABUSES = [
  {
    name: 'Batches with the ID 1e19',
    attack: ({ user, keep }) =>
      keep(16, user, 'batch', {
        body: '{"changes":[{"op":"update","table":"shop.Item","id":1e19,"fields":{"Price":1}}]}',
      }),
  },
  {
    name: 'Rows too wide for PostgreSQL',
    attack: ({ user, keep }) => keep(16, user, 'docs/shop.Wide', { body: filled(400, 20) }),
  },
  {
    name: '16 slow readers',
    prepare: (user) => fill(user, 'shop.Note', { Text: 'x'.repeat(1000) }, 30_000),
    attack: ({ user, keep }) => keep(16, user, 'cdocs/shop.Note', { stalls: true }),
  },
  {
    name: '8 heavy filters',
    async prepare(user) {
      const Next = await create(user, 'shop.Item', { Name: 'first' });
      await fill(user, 'shop.Item', { Name: 'item', Next }, 30_000);
    },
    attack({ user, keep }) {
      const where = { $or: times(40, (index) => ({ 'Next.Name': { $lt: `a${index}` }, Name: { $ne: 'none' } })) };
      return keep(8, user, withQuery('cdocs/shop.Item', { where, order: 'Next.Next.Name', limit: 1 }));
    },
  },
  {
    name: '9 s commands in 10 workspaces, and in 10 more',
    prepare: (user) => workspaces(user, 20),
    attack: ({ prepared, keep }) =>
      Promise.all(prepared.map((each) => keep(1, each, 'commands/shop.Sleep', sleepFor(9000)))),
  },
  {
    name: '2,100 requests behind a slow command',
    attack: ({ user, keep }) => keep(2100, user, 'commands/shop.Sleep', sleepFor(9000)),
  },
  {
    name: 'A prototype key in an `any` argument',
    attack: ({ user, keep }) => keep(8, user, 'commands/shop.Anything', { body: '{"args":{"__proto__":1,"n":1e16}}' }),
  },
  {
    name: 'An extension throws in a timer',
    attack: ({ user, keep }) => keep(1, user, 'commands/shop.Stray', { body: {} }),
  },
  {
    name: '100 workspaces and 1,200 invitations to one address',
    async attack({ user, send }) {
      const args = {
        Email: 'inbox@example.com',
        Roles: 'sys.WorkspaceOwner',
        ExpireDatetime: Date.now() + 86_400_000,
        EmailSubject: 'Join',
        EmailTemplate: 'text:Join',
      };
      for (const _ of times(100, Number)) {
        const each = await addWorkspace(user);
        await Promise.all(times(12, () => send(each, 'commands/sys.InitiateInvitationByEMail', { body: { args } })));
      }
    },
  },
  {
    name: '500 rows that include one document of 600 KB',
    prepare: async (user) =>
      fill(user, 'shop.Part', { Manual: await create(user, 'shop.Manual', filled(10, 60_000)) }, 500),
    attack: ({ user, keep }) => keep(4, user, 'cdocs/shop.Part?include=Manual'),
  },
  {
    name: 'An include that multiplies 310 prices',
    async prepare(user) {
      const id = await create(user, 'shop.Article', { Text: 'x'.repeat(6000) });
      await fill(user, 'shop.Price', { Amount: 1, 'sys.ParentID': id, 'sys.Container': 'Prices' }, 310);
      return id;
    },
    attack: ({ user, prepared, keep }) =>
      keep(4, user, `docs/shop.Article/${prepared}?include=Prices.sys.ParentID.Prices.sys.ParentID`),
  },
  {
    name: 'The journal of 200 events of 1 MB, with `limit=1`',
    async prepare(user) {
      const ids = await Promise.all(times(16, () => create(user, 'shop.Page', { Text: 'x'.repeat(60_000) })));
      let last;
      for (let Edition = 0; Edition < 200; Edition++) {
        const changes = ids.map((id) => ({ op: 'update', table: 'shop.Page', id, fields: { Edition } }));
        last = (await call(user, 'batch', { changes })).currentWLogOffset;
      }
      return { From: last - 199, Till: last, RangeUnit: 'Offset', EventTypes: 'all' };
    },
    attack: ({ user, prepared, keep }) => keep(4, user, withQuery('queries/sys.Journal', { args: prepared, limit: 1 })),
  },
  {
    name: 'Reads that each have another long `keys`',
    attack({ user, keep }) {
      const path = (steps) => times(steps, () => LONG_NAME).join('.');
      const many = times(1900, () => path(2)).join();
      let count = 0;
      const suffix = () => [...(count++).toString(2)].map((digit) => path(1 + Number(digit))).join();
      return keep(32, user, () => `cdocs/shop.Link?include=${path(1)}&keys=${many},${suffix()}`);
    },
  },
  {
    name: '300 bodies of 1 MB behind a slow command',
    attack({ user, keep }) {
      const body = Buffer.from(JSON.stringify({ args: { text: 'x'.repeat(1_000_000) } }));
      return Promise.all([
        keep(1, user, 'commands/shop.Sleep', sleepFor(9000)),
        keep(300, user, 'commands/shop.Anything', { body }),
      ]);
    },
  },
  // It comes last, because the projector keeps trying these events.
  {
    name: 'A projector hangs on events in 10 workspaces',
    prepare: (user) => workspaces(user, 10),
    attack: ({ prepared, send }) =>
      Promise.all(prepared.flatMap((each) => times(3, () => send(each, 'commands/shop.Ping', sleepFor(60_000))))),
  },
];
