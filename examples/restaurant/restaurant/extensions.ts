import { VerandaError } from 'veranda';
import { dayAt, isTimeZone } from './calendar.js';
import type { Extensions } from './extensions.gen.js';

/** A `currency` counts ten-thousandths. */
const CENT = 100n;

/** Takes a percentage off, to the nearest cent. */
function discounted(amount: bigint, percent: number): bigint {
  const hundredfold = amount * BigInt(100 - percent);
  return ((hundredfold + 50n * CENT) / (100n * CENT)) * CENT;
}

const euros = (amount: bigint): string => `EUR ${(Number(amount / CENT) / 100).toFixed(2)}`;

export default {
  commands: {
    async PlaceOrder({ args: order, records, caller, now }) {
      if (!order.Lines?.length) throw new VerandaError(400, 'An order needs at least one line');
      const customer = order.Customer ? await records.get('restaurant.Customer', order.Customer) : undefined;
      const discount = customer?.['sys.IsActive'] ? customer.DiscountPercent : 0;

      const lines = [];
      for (const { Price, Quantity } of order.Lines) {
        const price = await records.get('restaurant.Price', Price);
        const article = await records.get('restaurant.Article', price['sys.ParentID']);
        const text = `${article.Name} (${price.Size})`;
        if (!article['sys.IsActive'] || !price['sys.IsActive']) {
          throw new VerandaError(409, `${text} is no longer on the menu`, { qname: 'restaurant.OffTheMenu' });
        }
        if (article.SoldOut) throw new VerandaError(409, `${text} is sold out`, { qname: 'restaurant.SoldOut' });
        const amount = discounted(price.Amount * BigInt(Quantity), discount);
        lines.push({ Article: article['sys.ID'], Text: text, Quantity, Amount: amount });
      }

      const total = lines.reduce((sum, line) => sum + line.Amount, 0n);
      const bill = records.create('restaurant.Bill', {
        OrderID: order['sys.ID'],
        DiningTable: order.DiningTable,
        Customer: order.Customer,
        Waiter: caller.login,
        PlacedAt: now,
        Total: total,
        Lines: lines,
      });
      return { Bill: bill, Total: total };
    },

    async PayByCard({ args, blobs, records }) {
      // Grants do not bind this code, so an unchecked ID would let a waiter attach and read anyone's file.
      const Slip = await blobs.claim('restaurant.Bill', 'Slip', args.Slip);
      records.update('restaurant.Bill', args.Bill, { Paid: true, Slip });
    },
  },

  queries: {
    async *CustomerByPhone({ args, uniques, records }) {
      const phone = args.Phone.replaceAll(/[\s()-]/g, '');
      if (!/^\+\d{7,15}$/.test(phone)) return;
      const id = await uniques.find('restaurant.Customer', { Phone: phone });
      if (id) yield { Customer: id, Name: (await records.get('restaurant.Customer', id)).Name };
    },

    async *BestSellers({ args, views, records }) {
      const totals = new Map<number, { Quantity: number; Revenue: bigint }>();
      for await (const day of views.read('restaurant.DailySales', { Year: args.Year, Month: args.Month })) {
        const { Quantity = 0, Revenue = 0n } = totals.get(day.Article) ?? {};
        totals.set(day.Article, { Quantity: Quantity + day.Quantity, Revenue: Revenue + day.Revenue });
      }
      for (const [id, total] of [...totals].sort(([, a], [, b]) => Number(b.Revenue - a.Revenue))) {
        yield { Article: id, Name: (await records.get('restaurant.Article', id)).Name, ...total };
      }
    },
  },

  projectors: {
    async CountSales({ event, records, views }) {
      const day = dayAt(event.time, (await records.get('restaurant.Settings')).TimeZone);
      for (const change of event.changes) {
        if (change.table !== 'restaurant.BillLine') continue;
        const key = { ...day, Article: change.record.Article };
        // This sees what the loop has put, so two lines of one article add up.
        const sold = await views.get('restaurant.DailySales', key);
        views.put('restaurant.DailySales', {
          ...key,
          Quantity: (sold?.Quantity ?? 0) + change.record.Quantity,
          Revenue: (sold?.Revenue ?? 0n) + change.record.Amount,
          offs: event.offset,
        });
      }
    },

    // Without SYNC it runs after the commit, so a slow mail server never holds up the till.
    async MailReceipt({ event, records, mail }) {
      for (const change of event.changes) {
        if (change.table !== 'restaurant.Bill') continue;
        const { Paid, Customer, Total, Tip } = change.record;
        if (!Paid || change.before?.Paid || !Customer) continue;
        const customer = await records.get('restaurant.Customer', Customer);
        if (!customer.Email || !customer['sys.IsActive']) continue;
        const { Name } = await records.get('restaurant.Settings');
        mail.send({
          to: customer.Email,
          subject: `Your receipt from ${Name}`,
          text: `Thank you, ${customer.Name}.\n\nTotal: ${euros(Total)}\n${Tip ? `Tip: ${euros(Tip)}\n` : ''}`,
        });
      }
    },
  },

  functions: { IsTimeZone: isTimeZone },
} satisfies Extensions;
