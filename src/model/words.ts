/** The words of a text, for `SEARCH`. The databases' own tokenizers disagree, so they get these ready-made. */
import { fold } from './folding.js';

export const MAX_SEARCH_FIELDS = 8;
/** A longer word counts by its start. */
export const MAX_WORD_LENGTH = 64;

/** It ends between two words, if there is such a place nearby. */
const PIECE = /.{1,4000}[\p{L}\p{N}\p{M}]{0,500}/gsu;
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

/** Folded, in order and with repetitions. A long text comes a piece at a time, so that other work can run in between. */
export function* wordsInPieces(text: string): Iterable<string[]> {
  for (const [piece] of text.matchAll(PIECE)) {
    // Folding takes the marks off kana, and the segmenter needs them on.
    const words = fold(piece).normalize('NFC').replace(UNSPACED, spaced).match(WORD) ?? [];
    yield words.map((word) => (word.length > MAX_WORD_LENGTH ? [...word].slice(0, MAX_WORD_LENGTH).join('') : word));
  }
}

export function wordsOf(text: string): string[] {
  return [...wordsInPieces(text)].flat();
}
