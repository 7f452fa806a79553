import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addAccessCommands } from './access-commands.js';
import { addDataCommands } from './data-commands.js';
import { addDevCommand } from './dev/command.js';
import { releaseYoungGeneration } from './heap.js';
import { addInitCommand } from './init.js';
import { addSchemaCommands } from './schema-commands.js';
import { addServeCommand } from './serve.js';
import { describeError } from './terminal.js';

const { version, description } = createRequire(import.meta.url)('veranda/package.json') as Record<string, string>;

const program = new Command('veranda')
  .description(`${description}.`)
  .version(String(version))
  .showHelpAfterError('(add --help to see how it is used)')
  .addHelpText('after', '\nExamples:\n  veranda init store\n  veranda dev store');

program.hook('preAction', (_program, command) => {
  if (command.name() !== 'serve') releaseYoungGeneration();
});

addInitCommand(program);
addDevCommand(program);
addServeCommand(program);
addSchemaCommands(program);
addAccessCommands(program);
addDataCommands(program);

try {
  await program.parseAsync();
} catch (error) {
  console.error(describeError(error));
  process.exitCode = 1;
}
// An extension may have left a timer or a socket open. Output to a pipe is asynchronous, so wait for it first.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
