import { inTerminal, openTerminal } from '../terminal.js';

export async function start() {
  const terminal = openTerminal();
  terminal.env.PASSWORD = 'correct horse';
  await terminal.type('veranda init store');
  return { terminal };
}

export const steps = {
  '```sh': inTerminal,
  '```js': (code, { terminal }) => terminal.runProgram(code),
};
