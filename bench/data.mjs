// The data that every server gets, and the random choices that every server is asked for.
export const CATEGORIES = 50;
export const PAGE = 20;
/** A list asks for a range of this many prices, and takes the first page of it. */
export const RANGE = 200;

/** Prices are a shuffle of the indexes within each block of this size, so they are all different. */
const BLOCK = 10_000;

export function productAt(index) {
  const Price = index - (index % BLOCK) + ((index * 7919) % BLOCK);
  return { Name: `Product number ${index}`, Price, Stock: index % 97, category: index % CATEGORIES };
}

export const categoryName = (category) => `Category ${category}`;

/** The products that a list from this price must return. */
export function expectedPage(rows, from) {
  const first = from - (from % BLOCK);
  const near = Array.from({ length: Math.min(2 * BLOCK, rows - first) }, (_, index) => productAt(first + index));
  const matching = near.filter(({ Price }) => Price >= from && Price < from + RANGE);
  return matching.sort((a, b) => a.Price - b.Price).slice(0, PAGE);
}

/** A customer has the orders of one day. */
export const ORDERS_PER_DAY = 10;

export const customerName = (day) => `Customer ${day}`;

/** Days ascend with the IDs, prices are a shuffle of all indexes, and the last tenth of the orders is not done. */
export function orderAt(index, total) {
  const Status = index < total * 0.9 ? 'done' : ['open', 'sent'][index % 2];
  return { No: index, Day: Math.floor(index / ORDERS_PER_DAY), Price: (index * 7919) % total, Status };
}

/** One customer has a hundred tickets, spread evenly. */
export const isCustomers = (ticket, total) => ticket % (total / 100) === 0;

/** Every fourth ticket has an internal note and two replies. */
export const notesOf = (ticket) => (ticket % 4 === 0 ? 3 : 0);

export const TICKETS_PER_WORD = 5;

/** No such word is the start of another. */
export const rareWord = (ticket) => `case${Math.floor(ticket / TICKETS_PER_WORD)}x`;

export const subjectOf = (ticket) => `The ${['printer', 'screen', 'network'][ticket % 3]} fails in ${rareWord(ticket)}`;

/** `count` integers below `limit`, the same on every run. */
export function randomInts(count, limit, seed = 1) {
  let state = seed;
  return Array.from({ length: count }, () => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  });
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Runs `work` for each index, a few at a time, and returns the results in order. */
export async function inParallel(count, work, width = 32) {
  const results = Array(count);
  let next = 0;
  const worker = async () => {
    for (let index = next++; index < count; index = next++) results[index] = await work(index);
  };
  await Promise.all(times(width, worker));
  return results;
}
