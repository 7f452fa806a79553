// Reads names from the command's help and from the specs, in the same way for a release and for the present code.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';

export function subcommandsIn(help) {
  const [, section = ''] = /^Commands:\n(.*?)(\n\n|$(?!\n))/ms.exec(help) ?? [];
  return (section.match(/(?<=^ {2})[a-z-]+/gm) ?? []).filter((name) => name !== 'help');
}

/** The flags, and the variables that stand for them. */
export function optionsIn(help) {
  return help.match(/(?<=^ {2}(-\w, )?)--[\w-]+|VERANDA_\w+/gm) ?? [];
}

/** As `GET /api/v2/apps/{}/{}/schemas`: the name of a path parameter is not sent. */
export function routesIn(folder) {
  return readdirSync(folder).flatMap((file) => {
    const { servers, paths } = parse(readFileSync(join(folder, file), 'utf8'), { maxAliasCount: -1 });
    const prefix = servers[0].url.replace(/\/$/, '');
    return Object.entries(paths).flatMap(([path, item]) =>
      Object.keys(item)
        .filter((method) => item[method].responses)
        .map((method) => `${method.toUpperCase()} ${prefix}${path.replaceAll(/\{\w+\}/g, '{}')}`),
    );
  });
}
