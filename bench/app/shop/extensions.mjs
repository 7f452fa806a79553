import { customerName, ORDERS_PER_DAY, orderAt, productAt } from '../../data.mjs';

export default {
  commands: {
    Fill({ args: { From, Count, FirstCategory }, records }) {
      for (let index = From; index < From + Count; index++) {
        const { category, ...fields } = productAt(index);
        records.create('shop.Product', { ...fields, Category: FirstCategory + category });
      }
    },
    FillOrders({ args: { From, Count, Total }, records }) {
      let Customer;
      for (let index = From; index < From + Count; index++) {
        const order = orderAt(index, Total);
        if (index % ORDERS_PER_DAY === 0) Customer = records.create('shop.Customer', { Name: customerName(order.Day) });
        records.create('shop.Order', { ...order, Customer, Lines: [{ Qty: index }] });
      }
    },
    Ping() {},
  },
  projectors: {
    CountPings: ({ event, views }) => views.put('shop.Pings', { Part: 1, Slot: 1, offs: event.offset }),
  },
};
