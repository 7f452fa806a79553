import { type Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_DATA_FOLDER } from '../storage/open.js';

const SWITCHED_OFF = /^(0|false|no|off)$/i;

const ARGUMENTS: Readonly<Record<string, string>> = {
  app: "the app's folder, which holds app.json",
  workspace: 'a workspace type of the schema, as package.Name',
  role: 'a role of that workspace, as package.Name',
  login: 'what the user signs in with, usually an e-mail address',
  dir: 'the folder to write into; its name becomes that of the app',
  file: 'the backup file',
};

/** An option that can also be given as an environment variable: `--log-level` is `VERANDA_LOG_LEVEL`. */
export function option(flags: string, description: string): Option {
  const made = new Option(flags, description);
  const variable = `VERANDA_${made.name().toUpperCase().replaceAll('-', '_')}`;
  const value = process.env[variable];
  // Commander would take an empty variable as a value, and any value of a switch's variable as "on".
  if (value === '' || (made.isBoolean() && SWITCHED_OFF.test(value ?? 'on'))) delete process.env[variable];
  return made.env(variable);
}

export function integerOption(flags: string, description: string, min: number, max: number): Option {
  return option(flags, description).argParser((text: string) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  });
}

/** A number of bytes, with an optional unit: `kB`, `MB` and `GB` count in thousands, `KiB`, `MiB` and `GiB` in 1024s. */
export function sizeOption(flags: string, description: string): Option {
  return option(flags, description).argParser((text: string) => {
    const [, digits, prefix = '', binary] = /^(\d{1,15}) ?(?:([kmg])(i)?b?)?$/i.exec(text) ?? [];
    const bytes = Number(digits) * (binary ? 1024 : 1000) ** (prefix ? 'kmg'.indexOf(prefix.toLowerCase()) + 1 : 0);
    if (bytes > 0 && Number.isSafeInteger(bytes)) return bytes;
    throw new InvalidArgumentError('It must be a size such as 1048576, 500MB or 2GiB.');
  });
}

/** An option that may be given several times, or once with commas. */
export function listOption(flags: string, description: string): Option {
  return option(flags, description).argParser((text: string, earlier: string[] = []) => [
    ...earlier,
    ...text.split(',').map((item) => item.trim()),
  ]);
}

export function withStoreOptions(command: Command): Command {
  return command
    .addOption(option('--data <dir>', `folder of the SQLite database (default: ${DEFAULT_DATA_FOLDER})`))
    .addOption(option('--database <url>', 'PostgreSQL database to use instead, as postgres://user:password@host/name'));
}

/** Adds a subcommand whose help explains its arguments and ends with examples. */
export function subcommand(parent: Command, usage: string, description: string, ...examples: string[]): Command {
  const lines = examples.map((example) => `  ${example}`).join('\n');
  const command = parent
    .command(usage)
    .description(description)
    .addHelpText('after', `\n${examples.length > 1 ? 'Examples' : 'Example'}:\n${lines}`);
  for (const argument of command.registeredArguments) argument.description = ARGUMENTS[argument.name()] ?? '';
  return command;
}
