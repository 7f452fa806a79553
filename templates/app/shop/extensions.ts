import { VerandaError } from 'veranda';
// `veranda dev` and `veranda types` write these types from the schema.
import type { Extensions } from './extensions.gen.js';

export default {
  commands: {
    async Sell({ args, records }) {
      const item = await records.get('shop.Item', args.Item);
      if (item.Stock < args.Quantity) throw new VerandaError(409, `Only ${item.Stock} left`);
      const Stock = item.Stock - args.Quantity;
      records.update('shop.Item', args.Item, { Stock });
      return { Stock };
    },
  },
  queries: {
    async BestSellers({ args, records, views }) {
      const rows = [];
      for await (const { Item, Quantity } of views.read('shop.Sales', { Year: args.Year })) {
        const { Name } = await records.get('shop.Item', Item);
        rows.push({ Name, Quantity });
      }
      return rows.sort((a, b) => b.Quantity - a.Quantity);
    },
  },
  projectors: {
    async CountSales({ event, views }) {
      const key = { Year: new Date(event.time).getUTCFullYear(), Item: event.args.Item };
      const row = await views.get('shop.Sales', key);
      views.put('shop.Sales', { ...key, Quantity: (row?.Quantity ?? 0) + event.args.Quantity });
    },
  },
} satisfies Extensions;
