import { productAt } from '../../data.mjs';

export default {
  commands: {
    Fill({ args: { From, Count, FirstCategory }, records }) {
      for (let index = From; index < From + Count; index++) {
        const { category, ...fields } = productAt(index);
        records.create('shop.Product', { ...fields, Category: FirstCategory + category });
      }
    },
    Ping() {},
  },
  projectors: {
    CountPings: ({ event, views }) => views.put('shop.Pings', { Part: 1, Slot: 1, offs: event.offset }),
  },
};
