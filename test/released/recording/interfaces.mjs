// Lists what programs can name in a release: exports, routes, subcommands, flags and variables.
import { join } from 'node:path';
import ts from 'typescript';
import { optionsIn, routesIn, subcommandsIn } from './listings.mjs';

/** The names that a module declares, those of types included. */
function declaredBy(file) {
  const program = ts.createProgram([file], { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map(({ name }) => name);
}

export async function describeInterfaces({ checkout, manifest, load, veranda }) {
  const exports = {};
  for (const [entry, path] of Object.entries(manifest.exports).filter(([, path]) => path.endsWith('.js'))) {
    const values = Object.keys(await load(entry));
    const types = declaredBy(join(checkout, path.replace(/js$/, 'd.ts'))).filter((name) => !values.includes(name));
    exports[`veranda${entry.slice(1)}`] = { values, types: types.sort() };
  }
  const commands = {};
  function visit(words) {
    const help = veranda(...words, '--help');
    const below = subcommandsIn(help);
    if (below.length === 0) commands[words.join(' ')] = optionsIn(help);
    for (const word of below) visit([...words, word]);
  }
  visit([]);
  return { entries: Object.keys(manifest.exports), exports, commands, routes: routesIn(join(checkout, 'openapi')) };
}
