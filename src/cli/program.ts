import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addAccessCommand } from './access/command.js';
import { addDataCommands } from './data-commands.js';
import { addDevCommand } from './dev/command.js';
import { releaseYoungGeneration } from './heap.js';
import { addInitCommand } from './init.js';
import { addLoginCommands } from './login-commands.js';
import { addSchemaCommands } from './schema-commands.js';
import { addServeCommand } from './serve.js';
import { describeError } from './terminal.js';

const { version, description } = createRequire(import.meta.url)('veranda/package.json') as Record<string, string>;

function createProgram(): Command {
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
  addAccessCommand(program);
  addLoginCommands(program);
  addDataCommands(program);

  return program;
}

/** Runs the command with these arguments, and returns its exit code. */
export async function runCommand(args: readonly string[]): Promise<number> {
  try {
    await createProgram().parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    console.error(describeError(error));
    return 1;
  }
}
