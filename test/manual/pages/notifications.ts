import { expectAnswer } from '../answers.js';
import { codeWith } from '../markdown.js';
import { startSignedIn } from '../restaurant.js';
import { inTerminal } from '../terminal.js';

const HEARTBEAT_MILLISECONDS = 30_000;

let channel;

export async function start() {
  const restaurant = await startSignedIn();
  return { ...restaurant, close: () => Promise.all([channel?.stop(), restaurant.close()]) };
}

/** Takes as many events from the channel as the page shows, and compares them. */
async function expectEvents(shown) {
  const events = await channel.printed(new RegExp(`(\\n\\n.*){${shown.match(/^data:/gm).length}}|curl: `, 's'));
  expectAnswer(events, shown);
  return events;
}

export const steps = {
  'curl -N'(code, { terminal }) {
    channel = terminal.start(code);
  },
  async 'event: channelID'(shown, { terminal }) {
    [, terminal.env.CHANNEL] = /data: (.*)/.exec(await expectEvents(shown));
  },
  async '"item":"restaurant.DailySales"'(shown, { terminal }) {
    await terminal.run(codeWith('docs/api.md', 'commands/restaurant.PlaceOrder'));
    await expectEvents(shown);
  },
  async '"item":"."'(shown, { app }) {
    app.clock.advance(HEARTBEAT_MILLISECONDS);
    await expectEvents(shown);
  },
  '```sh': inTerminal,
};
