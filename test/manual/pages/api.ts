import { inTerminal } from '../terminal.js';

export { startRestaurant as start } from '../restaurant.js';

export const steps = { '```sh': inTerminal };
