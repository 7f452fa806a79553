/** The live page: signs in, then reads the sales again whenever the server says that they have changed. */
import { drawSales, find, money } from './board.js';
import { enterRestaurant, type PageSettings, type Restaurant } from './restaurant.js';

const RETRY_MILLISECONDS = 2000;

/** What the server refused with. A failure of the network has no status. */
type Failure = { readonly status?: number; readonly message?: string };

function explain({ status, message }: Failure): string {
  return status && message ? message : 'The server cannot be reached.';
}

function showState(state: 'Live' | 'Reconnecting' | 'Orders only'): void {
  find('#state').textContent = state;
  find('#state').classList.toggle('live', state === 'Live');
}

async function follow(restaurant: Restaurant): Promise<void> {
  for (;;) {
    const channel = new AbortController();
    try {
      drawSales(restaurant, await restaurant.salesOfToday());
      for await (const _change of await restaurant.changes(channel.signal)) {
        drawSales(restaurant, await restaurant.salesOfToday());
        showState('Live');
      }
    } catch (error) {
      const { status } = error as Failure;
      if (status === 401) return location.reload();
      if (status === 403) break;
    } finally {
      channel.abort();
    }
    showState('Reconnecting');
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
  find('#sales').hidden = true;
  find('#refused').hidden = false;
  showState('Orders only');
}

function open(restaurant: Restaurant): void {
  find('#name').textContent = restaurant.name;
  find('#sign-in').hidden = true;
  find('#board').hidden = false;
  find('#sign-out').onclick = () => location.reload();
  find('#order').onclick = async () => {
    find('#outcome').textContent = await restaurant
      .placeSampleOrder()
      .then((total) => `An order of ${money(total)} was placed.`, explain);
  };
  void follow(restaurant);
}

const settings: PageSettings = await (await fetch('/settings.json')).json();
const login = find<HTMLInputElement>('#login');
login.value ||= settings.login;
find('#sign-in').onsubmit = (event) => {
  event.preventDefault();
  const button = find<HTMLButtonElement>('#enter');
  button.disabled = true;
  enterRestaurant({ ...settings, login: login.value }, find<HTMLInputElement>('#password').value).then(
    open,
    (error) => {
      find('#problem').textContent = explain(error);
      button.disabled = false;
    },
  );
};
find<HTMLButtonElement>('#enter').disabled = false;
