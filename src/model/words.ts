/** The words of a text, for `SEARCH`. The databases' own tokenizers disagree, so they get these ready-made. */
import { fold } from './folding.js';

export const MAX_SEARCH_FIELDS = 8;
/** A longer word counts by its start. */
export const MAX_WORD_LENGTH = 64;

const WORD = /[\p{L}\p{N}\p{M}]+/gu;
/**
 * Runs of the scripts that are written without spaces, in pieces, because the segmenter takes more than linear time.
 * The mark for a long vowel belongs to no one script.
 */
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\u30fc]{1,500}/gu;

let segmenter: Intl.Segmenter | undefined;

function spaced(run: string): string {
  segmenter ??= new Intl.Segmenter('und', { granularity: 'word' });
  return ` ${Array.from(segmenter.segment(run), ({ segment }) => segment).join(' ')} `;
}

/** Folded, in order and with repetitions. */
export function wordsOf(text: string): string[] {
  // Folding takes the marks off kana, and the segmenter needs them on.
  const words = fold(text).normalize('NFC').replace(UNSPACED, spaced).match(WORD) ?? [];
  return words.map((word) => (word.length > MAX_WORD_LENGTH ? [...word].slice(0, MAX_WORD_LENGTH).join('') : word));
}
