import { VerandaError } from 'veranda';
import type { Extensions } from './extensions.gen.js';

const yearOf = (time: number): number => new Date(time).getUTCFullYear();

export default {
  commands: {
    async PlaceOrder({ args, unloggedArgs, records, caller }) {
      let total = 0n;
      const entries = [];
      for (const { Item, Qty } of args.Lines ?? []) {
        const item = await records.get('shop.Item', Item);
        if (item.Stock < Qty) throw new VerandaError(409, 'Too few', { qname: 'shop.OutOfStock', data: item.Name });
        records.update('shop.Item', Item, { Stock: item.Stock - Qty });
        total += (item.Price ?? 0n) * BigInt(Qty);
        entries.push({ Text: `${Qty} ${item.Name}` });
      }
      const counter = await records.find('shop.Counter');
      if (counter) records.update('shop.Counter', counter['sys.ID'], { Orders: counter.Orders + 1 });
      else records.create('shop.Counter', { Orders: 1 });
      const bill = { OrderID: args['sys.ID'], Total: total, Clerk: caller.login, Entries: entries };
      return { Bill: records.create('shop.Bill', bill), Total: total, HasPin: unloggedArgs.Pin !== undefined };
    },
    Ship({ logger }) {
      logger.info('Shipped');
    },
    Remark() {},
  },

  queries: {
    async *BestSellers({ args, views, records }) {
      for await (const { Item, Qty, Revenue } of views.read('shop.Sales', { Year: args.Year })) {
        yield { Name: (await records.get('shop.Item', Item)).Name, Qty, Revenue };
      }
    },
    async *History({ events }) {
      for await (const { offset, time, command, changes } of events.read()) {
        yield { Offset: offset, Time: time, Command: command, Tables: changes.map(({ table }) => table).join() };
      }
    },
    KioskKey: ({ tokens }) => [{ Token: tokens.issue({ roles: ['shop.Clerk'], seconds: 86_400 }) }],
  },

  projectors: {
    async CountSales({ event, records, views }) {
      for (const { Item, Qty } of event.args.Lines ?? []) {
        const key = { Year: yearOf(event.time), Item };
        const sold = await views.get('shop.Sales', key);
        const { Price = 0n } = await records.get('shop.Item', Item);
        const Revenue = (sold?.Revenue ?? 0n) + Price * BigInt(Qty);
        views.put('shop.Sales', { ...key, Qty: (sold?.Qty ?? 0) + Qty, Revenue, offs: event.offset });
      }
    },
    ListParcels({ event, views }) {
      for (const { Street } of event.args.To) {
        views.put('shop.Parcels', { Year: yearOf(event.time), Street, Weight: event.args.Weight });
      }
    },
    TrackStock({ event, views }) {
      for (const change of event.changes) {
        if (change.table !== 'shop.Item') continue;
        const { Name, Stock, Serial, 'sys.IsActive': IsActive } = change.record;
        const key = { Year: yearOf(event.time), Offset: event.offset, Name };
        views.put('shop.Moves', { ...key, IsNew: change.isNew, IsActive, Before: change.before?.Stock, After: Stock, Serial });
      }
    },
    // It fails on a server without the secret, which leaves its events pending.
    async Book({ event, secrets, views }) {
      const key = { Year: yearOf(event.time), Book: secrets.get('book') };
      views.put('shop.Ledger', { ...key, Orders: ((await views.get('shop.Ledger', key))?.Orders ?? 0) + 1 });
    },
    MailReceipt({ event, mail }) {
      const to = event.args.MailTo;
      if (to) mail.send({ to, subject: 'Your receipt', text: `Order ${event.offset}`, html: '<p>Thank you</p>' });
    },
  },

  jobs: {
    async Tick({ now, views }) {
      let runs = 1;
      for await (const _ of views.read('shop.Ticks', { Year: yearOf(now) })) runs++;
      views.put('shop.Ticks', { Year: yearOf(now), Time: now, Runs: runs });
    },
  },

  functions: { IsBarcode: (code) => code === undefined || /^\d{8}$/.test(code) },

  devices: {
    isAllowed: async ({ device, uniques, workspace }) =>
      workspace.kind === 'shop.StoreDescriptor' && (await uniques.find('shop.Till', { Login: device.login })) !== undefined,
  },
} satisfies Extensions;
