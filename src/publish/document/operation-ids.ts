/** The names that a generated client's functions get. */
import { localName, packageOf } from '../../model/names.js';
import type { Resource, Template } from './template.js';

export function pascalCase(name: string): string {
  return name.replace(/(?:^|_+)(.?)/g, (_, initial: string) => initial.toUpperCase());
}

/** A leading acronym is lowered as a whole: `URLCheck` gives `urlCheck`. */
export function camelCase(name: string): string {
  return name.replace(/^[A-Z]+?(?=[A-Z][a-z]|[^A-Z]|$)/, (head) => head.toLowerCase());
}

/** By the regular rules of English. A name that looks plural stays as it is. */
export function plural(name: string): string {
  if (/(ss|us|x|z|ch|sh)$/.test(name)) return `${name}es`;
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`;
  return name.endsWith('s') ? name : `${name}s`;
}

interface Candidate {
  readonly resource: Resource;
  readonly template: Pick<Template, 'id'>;
}

/**
 * Gives each candidate an ID of its own, also when case is ignored, as client generators change it. Where names
 * clash they get their package, but an app's name never yields to one of `sys`.
 */
export function withOperationIds<Item extends Candidate>(
  candidates: readonly Item[],
  reserved: readonly string[],
): (Item & { readonly id: string })[] {
  const plainId = ({ template, resource }: Item): string => template.id(pascalCase(localName(resource.name)), resource);
  const taken = new Set(reserved.map((id) => id.toLowerCase()));
  const claims = new Map<string, Item[]>();
  for (const candidate of candidates) {
    const key = plainId(candidate).toLowerCase();
    claims.set(key, [...(claims.get(key) ?? []), candidate]);
  }
  const winners = new Set<Item>();
  for (const [key, rivals] of claims) {
    const [winner, ...others] =
      rivals.length > 1 ? rivals.filter(({ resource }) => packageOf(resource.name) !== 'sys') : rivals;
    if (!winner || others.length > 0 || taken.has(key)) continue;
    winners.add(winner);
    taken.add(key);
  }
  return candidates.map((candidate) => {
    if (winners.has(candidate)) return { ...candidate, id: plainId(candidate) };
    const qualified = candidate.template.id(pascalCase(candidate.resource.name.replace('.', '_')), candidate.resource);
    let id = qualified;
    for (let number = 2; taken.has(id.toLowerCase()); number++) id = `${qualified}${number}`;
    taken.add(id.toLowerCase());
    return { ...candidate, id };
  });
}
