/** Opens a restaurant and fills it, through the HTTP API alone. */
import { call, query, type Session, type Written } from './api.js';

const money = (units: number): number => Math.round(units * 10_000);
const price = (amount: number, cost: number, Size?: string): object => ({
  Size,
  Amount: money(amount),
  Cost: money(cost),
});

interface Article {
  readonly Name: string;
  readonly Description: string;
  readonly Vegetarian?: boolean;
  readonly SoldOut?: boolean;
  readonly KitchenNote?: string;
  readonly Prices: readonly object[];
}

const FOOD: Record<string, Article[]> = {
  Starters: [
    { Name: 'Tomato soup', Description: 'With basil oil', Vegetarian: true, Prices: [price(6.5, 1.4)] },
    { Name: 'Grilled sardines', Description: 'On corn bread', Prices: [price(9, 3.1)] },
    { Name: 'Clams', Description: 'In garlic and coriander', SoldOut: true, Prices: [price(13.5, 6)] },
  ],
  Mains: [
    {
      Name: 'Baked cod',
      Description: 'With crushed potatoes and greens',
      KitchenNote: 'Takes 25 minutes; tell the guest',
      Prices: [price(19.5, 7.2)],
    },
    {
      Name: 'Mushroom rice',
      Description: 'With aged sheep cheese',
      Vegetarian: true,
      Prices: [price(15, 3.8), price(9, 2, 'half')],
    },
    { Name: 'Sirloin steak', Description: 'With a fried egg and chips', Prices: [price(24, 9.5)] },
  ],
  Desserts: [
    { Name: 'Custard tart', Description: 'Warm, with cinnamon', Vegetarian: true, Prices: [price(2.5, 0.5)] },
    { Name: 'Almond cake', Description: 'With orange syrup', Vegetarian: true, Prices: [price(6, 1.3)] },
  ],
};

const DRINKS: Record<string, Article[]> = {
  Wine: [
    { Name: 'Vinho verde', Description: 'Light and dry', Prices: [price(4.5, 1, 'glass'), price(18, 5, 'bottle')] },
    { Name: 'Douro red', Description: 'Full and dark', Prices: [price(6, 1.6, 'glass'), price(26, 8, 'bottle')] },
  ],
  'Soft drinks': [
    { Name: 'Lemonade', Description: 'Pressed to order', Vegetarian: true, Prices: [price(3.5, 0.6)] },
    { Name: 'Espresso', Description: 'From our own roast', Vegetarian: true, Prices: [price(1.5, 0.3)] },
  ],
};

const GROUPS = [
  { Name: 'Food', VatPercent: 13, departments: FOOD },
  { Name: 'Drinks', VatPercent: 23, departments: DRINKS },
];

const TABLES = [
  { Number: 1, Seats: 2, Area: 'Window' },
  { Number: 2, Area: 'Hall' },
  { Number: 3, Seats: 8, Area: 'Hall' },
  { Number: 4, Area: 'Terrace' },
];

/** The customer whose e-mail address the demo proves. */
export const REGULAR = { Phone: '+12025550101', Email: 'marta@example.com' };

const CUSTOMERS = [
  { Name: 'Marta Reis', Phone: REGULAR.Phone, DiscountPercent: 10, Note: 'Likes the window' },
  { Name: 'Jonas Berg', Phone: '+12025550102', Note: 'Allergic to nuts' },
];

/** The quantities go by article. Each is ordered in its first size. */
const ORDERS: { table: number; customer?: string; tip?: number; quantities: Record<string, number> }[] = [
  { table: 1, customer: 'Marta Reis', tip: 5, quantities: { 'Tomato soup': 2, 'Baked cod': 2, 'Vinho verde': 2 } },
  { table: 3, tip: 12, quantities: { 'Sirloin steak': 3, 'Mushroom rice': 2, 'Douro red': 5, Espresso: 5 } },
  { table: 2, customer: 'Jonas Berg', quantities: { 'Grilled sardines': 1, 'Baked cod': 1, Lemonade: 1 } },
  { table: 4, quantities: { 'Custard tart': 4, Espresso: 2 } },
];

/** Creates a restaurant that the signed-in user owns, and returns its WSID. */
export async function openRestaurant(session: Session, profileWSID: number): Promise<number> {
  const WSName = 'The Blue Door';
  const settings = JSON.stringify({ Name: WSName, TimeZone: 'Europe/Lisbon' });
  await call(session, 'POST', `workspaces/${profileWSID}/commands/sys.InitChildWorkspace`, {
    args: { WSName, WSKind: 'restaurant.Settings', WSKindInitializationData: settings },
  });
  const { WSID, WSError } = await query<{ WSID: number; WSError: string }>(
    session,
    profileWSID,
    'sys.QueryChildWorkspaceByName',
    { WSName },
  );
  if (WSError) throw new Error(`The restaurant could not be opened: ${WSError}`);
  return WSID;
}

/** Gives an empty restaurant a menu, tables, customers and a few orders. The session must be a manager's. */
export async function loadSampleData(session: Session, wsid: number): Promise<void> {
  const workspace = `workspaces/${wsid}`;
  const create = async (table: string, fields: object): Promise<Written['newIDs']> =>
    (await call<Written>(session, 'POST', `${workspace}/docs/restaurant.${table}`, fields)).newIDs;

  // In `newIDs`, 1 is the document, and its nested records follow from 2.
  const firstPrices = new Map<string, number | undefined>();
  let position = 0;
  for (const { departments, ...group } of GROUPS) {
    const { 1: Group } = await create('Group', group);
    for (const [Name, articles] of Object.entries(departments)) {
      const { 1: Department } = await create('Department', { Name, Group, Position: ++position });
      for (const article of articles) {
        firstPrices.set(article.Name, (await create('Article', { ...article, Department }))[2]);
      }
    }
  }

  const tables = new Map<number, number | undefined>();
  for (const table of TABLES) tables.set(table.Number, (await create('DiningTable', table))[1]);
  const customers = new Map<string | undefined, number | undefined>();
  for (const customer of CUSTOMERS) customers.set(customer.Name, (await create('Customer', customer))[1]);

  for (const { table, customer, tip, quantities } of ORDERS) {
    // The records of an order carry raw IDs: any numbers from 1 that differ from each other.
    const Lines = Object.entries(quantities).map(([article, Quantity], index) => ({
      'sys.ID': index + 2,
      Price: firstPrices.get(article),
      Quantity,
    }));
    const args = { 'sys.ID': 1, DiningTable: tables.get(table), Customer: customers.get(customer), Lines };
    const path = `${workspace}/commands/restaurant.PlaceOrder`;
    const { result } = await call<Written<{ Bill: number }>>(session, 'POST', path, { args });
    if (tip === undefined) continue;
    await call(session, 'PATCH', `${workspace}/docs/restaurant.Bill/${result.Bill}`, { Paid: true, Tip: money(tip) });
  }
}
