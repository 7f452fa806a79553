/** All that the page asks of the server, through the client that is generated from openapi/v2.yaml. */
import { client } from '../../../generated/v2/sdk/client.gen.js';
import * as api from '../../../generated/v2/sdk/index.js';
import { dayAt } from '../restaurant/calendar.js';

export interface PageSettings {
  /** Ends in `/api/v2`. */
  readonly baseUrl: string;
  readonly wsid: number;
  /** Offered in the form. */
  readonly login: string;
}

export interface Sale {
  readonly Article: { readonly id: number; readonly Name: string; readonly Picture?: number };
  readonly Quantity: number;
  /** In ten-thousandths. */
  readonly Revenue: number;
}

export interface Restaurant {
  readonly name: string;
  /** The best first. */
  salesOfToday(): Promise<Sale[]>;
  picture(article: number): Promise<Blob>;
  /** Orders a few things at random for some table, and returns the total. */
  placeSampleOrder(): Promise<number>;
  /** Yields when the channel opens, after each change to the sales, and twice a minute. Ends if the channel does. */
  changes(signal: AbortSignal): Promise<AsyncIterable<unknown>>;
}

interface MenuItem {
  readonly Prices?: readonly { readonly 'sys.ID': number; readonly 'sys.IsActive': boolean }[];
}

const APP = { owner: 'acme', app: 'restaurant' };
const SALES = 'restaurant.DailySales';
const throwOnError = true;

const upTo = (most: number): number => 1 + Math.floor(Math.random() * most);
const anyOf = <Item>(items: readonly Item[]): Item | undefined => items[upTo(items.length) - 1];

/** Sends the token from now on, and renews it half-way through its life. */
function keepSignedIn({ principalToken, expiresInSeconds }: api.PrincipalToken): void {
  client.setConfig({ headers: { Authorization: `Bearer ${principalToken}` } });
  setTimeout(async () => {
    const { data } = await api.refreshToken({ path: APP });
    if (data) keepSignedIn(data);
  }, expiresInSeconds * 500);
}

/** Signs in. A refusal is thrown as the server's `{ status, message }`, here and by the methods. */
export async function enterRestaurant({ baseUrl, wsid, login }: PageSettings, password: string): Promise<Restaurant> {
  client.setConfig({ baseUrl });
  keepSignedIn((await api.login({ path: APP, body: { login, password }, throwOnError })).data);
  const here = { ...APP, wsid };
  const settings = await api.readDocument({ path: { ...here, table: 'restaurant.Settings', id: 0 }, throwOnError });
  const { Name, TimeZone } = settings.data as { Name: string; TimeZone: string };

  async function listActive<Row>(table: string, filter: object, include?: string): Promise<Row[]> {
    const query = { where: JSON.stringify({ 'sys.IsActive': true, ...filter }), include };
    return (await api.listDocuments({ path: { ...here, table }, query, throwOnError })).data.results as Row[];
  }

  return {
    name: Name,

    async salesOfToday() {
      const query = {
        where: JSON.stringify(dayAt(Date.now(), TimeZone)),
        order: '-Revenue',
        include: 'Article',
        keys: 'Quantity,Revenue,Article.id,Article.Name,Article.Picture',
      };
      const { data } = await api.readView({ path: { ...here, view: SALES }, query, throwOnError });
      return data.results as unknown as Sale[];
    },

    async picture(id) {
      const path = { ...here, table: 'restaurant.Article', id, field: 'Picture' };
      return (await api.readBlob({ path, parseAs: 'blob', throwOnError })).data;
    },

    async placeSampleOrder() {
      const [menu, tables] = await Promise.all([
        listActive<MenuItem>('restaurant.Article', { SoldOut: false }, 'Prices'),
        listActive<{ 'sys.ID': number }>('restaurant.DiningTable', {}),
      ]);
      const prices = menu.flatMap(({ Prices = [] }) => Prices).filter((price) => price['sys.IsActive']);
      const Lines = Array.from({ length: upTo(3) }, (_, index) => ({
        'sys.ID': index + 2,
        Price: anyOf(prices)?.['sys.ID'],
        Quantity: upTo(3),
      }));
      const { data } = await api.executeCommand({
        path: { ...here, command: 'restaurant.PlaceOrder' },
        body: { args: { 'sys.ID': 1, DiningTable: anyOf(tables)?.['sys.ID'], Lines } },
        throwOnError,
      });
      return data.result?.Total as number;
    },

    async changes(signal) {
      const subscriptions = [SALES, 'sys.Heartbeat30'].map((entity) => ({ entity, wsid }));
      // The client's own retries would go on sending a token that has been renewed since.
      return (await api.createChannel({ path: APP, body: { subscriptions }, signal, sseMaxRetryAttempts: 1 })).stream;
    },
  };
}
