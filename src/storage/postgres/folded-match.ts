/**
 * Finds text whatever its case and accents. What PostgreSQL's own functions fold depends on its locale and version, so
 * the statement spells out which characters fold to the ones that are looked for.
 */
import { foldCharacter, LAST_FOLDED } from '../../model/folding.js';

interface Foldings {
  /** A pattern for the characters that fold to nothing. */
  readonly accents: string;
  /** By a folded character, the alternatives of a pattern for it and all that fold to it. */
  readonly variants: ReadonlyMap<string, string>;
  /** Those that fold to several, with what they fold to. */
  readonly ligatures: readonly (readonly [string, string])[];
}

const BLOCK = 128;
const HANGUL_AND_SURROGATES = [0xac00, 0xe000] as const;

let foldings: Foldings | undefined;

const escaped = (character: string): string => character.replace(/[!-/:-@[-`{-~]/, '\\$&');

function* foldableCharacters(): Iterable<string> {
  for (let start = 0; start <= LAST_FOLDED; start += BLOCK) {
    if (start >= HANGUL_AND_SURROGATES[0] && start < HANGUL_AND_SURROGATES[1]) continue;
    const block = String.fromCodePoint(...Array.from({ length: BLOCK }, (_, at) => start + at));
    if (/[\p{Cased}\p{M}]/u.test(block) || block.normalize('NFKD') !== block) yield* block;
  }
}

function findFoldings(): Foldings {
  const accents: string[] = [];
  const variants = new Map<string, string>();
  const ligatures: [string, string][] = [];
  for (const character of foldableCharacters()) {
    const folded = foldCharacter(character);
    if (folded === '') accents.push(character);
    else if ([...folded].length > 1) ligatures.push([character, folded]);
    else if (folded !== character)
      variants.set(folded, `${variants.get(folded) ?? escaped(folded)}|${escaped(character)}`);
  }
  return { accents: accents.join('|'), variants, ligatures };
}

/** Whether a match of `sought` could take in some of `text`. */
function overlaps(sought: string, text: string): boolean {
  if (sought.includes(text) || text.includes(sought)) return true;
  return text
    .split('')
    .some((_, at) => at > 0 && (sought.startsWith(text.slice(at)) || sought.endsWith(text.slice(0, at))));
}

/** `sought` is folded. Alternatives stand where brackets would do, since SQL_ASCII takes those for sets of bytes. */
export function foldedMatch(text: string, sought: string, atStart: boolean, bind: (text: string) => string): string {
  foldings ??= findFoldings();
  const { accents, variants, ligatures } = foldings;
  let plain = `regexp_replace(${text}, ${bind(accents)}, '', 'g')`;
  for (const [ligature, letters] of ligatures) {
    if (overlaps(sought, letters)) plain = `replace(${plain}, ${bind(ligature)}, ${bind(letters)})`;
  }
  const choices = [...sought].map((one) => `(?:${variants.get(one) ?? escaped(one)})`);
  return `${plain} ~ ${bind((atStart ? '^' : '') + choices.join(''))}`;
}
