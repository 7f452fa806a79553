/**
 * Text without its case and accents. Each character folds on its own, whatever stands around it, which lets a database
 * that cannot run this code still find the same texts. What is stored depends on it, so it must not change.
 */

/** Accents of all scripts that use the common ones, and the vowel points of Hebrew and Arabic. */
const ACCENT_RANGES: readonly (readonly [number, number])[] = [
  [0x300, 0x36f],
  [0x591, 0x5bd],
  [0x5bf, 0x5bf],
  [0x5c1, 0x5c2],
  [0x5c4, 0x5c5],
  [0x5c7, 0x5c7],
  [0x64b, 0x65f],
  [0x670, 0x670],
  [0xfe00, 0xfe0f],
];

/** Letters that Unicode does not take apart. */
const LETTERS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ĳ: 'ij',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ħ: 'h',
  ŧ: 't',
};

const NOT_ASCII = /[^\0-\x7f]/;
/** Beyond the first plane, only letters with a case fold. */
const MAY_FOLD = /\p{Changes_When_Casemapped}/u;
const HANGUL_SYLLABLE = /[\uac00-\ud7a3]/;
/** The full and half widths of Japanese text. */
const WIDTH_VARIANT = /[\u3000\uff00-\uffef]/;
/** No character beyond it folds. */
export const LAST_FOLDED = 0x1e943;

const isAccent = (code: number): boolean => ACCENT_RANGES.some(([first, last]) => code >= first && code <= last);

/** A character folds to at most this many times its bytes. */
export const FOLDING_GROWTH = 3;

export function foldCharacter(character: string): string {
  if (!MAY_FOLD.test(character) && (character.length > 1 || HANGUL_SYLLABLE.test(character))) return character;
  const parts = [...character.normalize(WIDTH_VARIANT.test(character) ? 'NFKD' : 'NFD')];
  return parts
    .filter((part) => !isAccent(part.codePointAt(0) as number))
    .flatMap((part) => [...part.toLowerCase().toUpperCase()].map((upper) => upper.toLowerCase()))
    .map((part) => LETTERS[part] ?? part)
    .join('');
}

/** By UTF-16 unit, and for the few letters that take two. */
let known: (string | undefined)[] | undefined;
const knownPairs = new Map<string, string>();

function foldPair(character: string): string {
  if (!knownPairs.has(character) && MAY_FOLD.test(character)) knownPairs.set(character, foldCharacter(character));
  return knownPairs.get(character) ?? character;
}

export function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  known ??= new Array(0x10000);
  const parts: string[] = [];
  for (let at = 0; at < text.length; at++) {
    const code = text.codePointAt(at) as number;
    if (code > 0xffff) parts.push(foldPair(text.slice(at, ++at + 1)));
    else {
      known[code] ??= foldCharacter(text[at] as string);
      parts.push(known[code] as string);
    }
  }
  return parts.join('');
}
