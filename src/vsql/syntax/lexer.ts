import { quote } from '../../model/error.js';
import type { Report, Source } from '../diagnostics.js';
import type { Word } from './tree.js';

/** A `bad` token has been reported already. The `text` of a string or a quoted name is its content. */
export interface Token extends Word {
  readonly kind: 'word' | 'quoted' | 'integer' | 'float' | 'string' | 'symbol' | 'bad' | 'end';
  readonly end: number;
  readonly startsLine: boolean;
  /** The last block of comments on lines of their own since the previous token. */
  readonly comment: string | undefined;
}

const MAX_NAME_LENGTH = 255;
const NAME_RULE = `A name is an ASCII letter followed by letters, digits or _, at most ${MAX_NAME_LENGTH} in all.`;

const SPACE = /[ \t\f\v\uFEFF]+/y;
const NUMBER = /\d+(\.\d+)?(?![\d_a-z])/y;
const WORD = /[\p{L}\p{M}\d_]+/uy;
const SYMBOL = /<>|!=|<=|>=|\[\]|[(),;.=<>+\-*/%]/y;
const QUOTED = /"[^"\n]*"/y;
const CURLY_QUOTED = /[‘’“”„][^‘’“”\n]*[‘’“”]?/y;
const FOREIGN_COMMENT = /(\/\/|#)[^\n]*/y;
const AFTER_STRING = /[\s,);=<>!+*%/-]|$|(CHECK|DEFAULT|AND|OR|IS|IN|BETWEEN)\b/y;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|([0-3][0-7]{2})|(.))/gs;

const ESCAPED: Readonly<Record<string, string>> = {
  '\\': '\\',
  "'": "'",
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

const PARENTHESES = 'Use ( and ).';
const LIST = `${PARENTHESES} A list is written type[], with nothing between the brackets.`;
const BRACKET_HINTS: Readonly<Record<string, string>> = { '{': PARENTHESES, '}': PARENTHESES, '[': LIST, ']': LIST };

/** Whether a text can be the name of a package, a declaration or a field. */
export function isIdentifier(text: string): boolean {
  return text.length <= MAX_NAME_LENGTH && /^[A-Za-z]\w*$/.test(text);
}

function describeCharacter(character: string): string {
  const code = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  return /[\p{C}\p{Z}]/u.test(character) ? code : `${character} (${code})`;
}

class Lexer {
  readonly tokens: Token[] = [];
  private readonly text: string;
  private offset = 0;
  private startsLine = true;
  private comment: string[] = [];
  /** Where a `--` comment must follow, with no empty line between, to continue the current block. */
  private blockContinuesOn = -1;
  private line = 0;
  /** Up to here a search for a closing quote has failed once, so it is not repeated beyond a line's end. */
  private unclosedUntil = 0;

  constructor(
    private readonly source: Source,
    private readonly report: Report,
  ) {
    this.text = source.text;
  }

  run(): Token[] {
    while (this.offset < this.text.length) this.step();
    this.offset = this.tokens.at(-1)?.end ?? 0;
    this.push('end', '', 0);
    return this.tokens;
  }

  private step(): void {
    const { text, offset } = this;
    if (text[offset] === '\n') {
      this.offset++;
      this.line++;
      this.startsLine = true;
    } else if (text[offset] === "'") this.string();
    else if (text.startsWith('--', offset)) this.lineComment();
    else if (text.startsWith('/*', offset)) this.blockComment();
    else if (!this.skip(SPACE) && !this.number() && !this.word() && !this.foreign() && !this.symbol()) this.stray();
  }

  private match(pattern: RegExp, at = this.offset): string | undefined {
    pattern.lastIndex = at;
    return pattern.test(this.text) ? this.text.slice(at, pattern.lastIndex) : undefined;
  }

  private skip(pattern: RegExp): boolean {
    const length = this.match(pattern)?.length ?? 0;
    this.offset += length;
    return length > 0;
  }

  private push(kind: Token['kind'], text: string, length = text.length): true {
    const { source, offset, startsLine } = this;
    const comment = this.comment.length > 0 ? this.comment.join('\n') : undefined;
    this.tokens.push({ kind, text, source, offset, end: offset + length, startsLine, comment });
    this.offset += length;
    this.startsLine = false;
    if (comment !== undefined) this.comment = [];
    return true;
  }

  private error(message: string, hint?: string, offset = this.offset): void {
    this.report.error({ source: this.source, offset }, message, hint);
  }

  private bad(length: number, message: string, hint?: string): true {
    this.error(message, hint);
    return this.push('bad', this.text.slice(this.offset, this.offset + length));
  }

  private endOfLine(): number {
    const end = this.text.indexOf('\n', this.offset);
    return end < 0 ? this.text.length : end;
  }

  private lineComment(): void {
    const end = this.endOfLine();
    if (this.startsLine) {
      if (this.blockContinuesOn !== this.line) this.comment = [];
      const content = this.text.slice(this.offset + 2, end).trim();
      if (content !== '') this.comment.push(content);
      this.blockContinuesOn = this.line + 1;
    }
    this.offset = end;
  }

  private blockComment(): void {
    const end = this.text.indexOf('*/', this.offset + 2);
    if (end < 0) {
      this.bad(this.text.length - this.offset, 'This comment is never closed', 'End it with */.');
      return;
    }
    if (this.startsLine) {
      const lines = this.text.slice(this.offset + 2, end).split('\n');
      this.comment = lines.map((line) => line.trim()).filter((line) => line !== '');
      this.blockContinuesOn = -1;
    }
    this.offset = end + 2;
  }

  private number(): boolean {
    const found = this.match(NUMBER);
    return found !== undefined && this.push(found.includes('.') ? 'float' : 'integer', found);
  }

  private word(): boolean {
    const found = this.match(WORD);
    if (found !== undefined) {
      if (!isIdentifier(found)) this.error(`${quote(found)} is not a valid name`, NAME_RULE);
      return this.push('word', found);
    }
    const quoted = this.match(QUOTED);
    if (quoted === undefined) return false;
    const content = quoted.slice(1, -1);
    if (isIdentifier(content)) return this.push('quoted', content, quoted.length);
    return this.bad(quoted.length, `${quote(content)} is not a valid name`, `Text takes single quotes. ${NAME_RULE}`);
  }

  private symbol(): boolean {
    const found = this.match(SYMBOL);
    return found !== undefined && this.push('symbol', found);
  }

  /** What other languages and word processors leave in a file. */
  private foreign(): boolean {
    const comment = this.match(FOREIGN_COMMENT);
    if (comment !== undefined) {
      this.error(`A comment cannot start with ${comment.startsWith('#') ? '#' : '//'}`, 'Start it with --.');
      return this.skip(FOREIGN_COMMENT);
    }
    const curly = this.match(CURLY_QUOTED);
    return curly !== undefined && this.bad(curly.length, 'Typographic quotes are not allowed', "Use plain ones: '…'.");
  }

  private stray(): void {
    const character = String.fromCodePoint(this.text.codePointAt(this.offset) as number);
    const message = `Unexpected character ${describeCharacter(character)}`;
    if (/[\p{C}\p{Z}]/u.test(character)) {
      this.error(message, 'It is invisible: delete it, or type an ordinary space instead.');
      this.offset += character.length;
    } else this.bad(character.length, message, BRACKET_HINTS[character]);
  }

  private string(): void {
    const { text, offset } = this;
    const limit = offset < this.unclosedUntil ? this.endOfLine() : text.length;
    let end = offset + 1;
    while (end < limit && text[end] !== "'") end += text[end] === '\\' ? 2 : 1;
    const content = text.slice(offset + 1, end);
    // A string may span lines, but one that ends in the middle of a word has met the start of the next string.
    if (end < limit && !(content.includes('\n') && this.match(AFTER_STRING, end + 1) === undefined)) {
      this.push('string', this.decode(content), end + 1 - offset);
      return;
    }
    this.unclosedUntil = Math.max(this.unclosedUntil, end);
    let cut = this.endOfLine();
    while (' \t),;'.includes(text[cut - 1] as string)) cut--;
    this.bad(cut - offset, 'This string is never closed', "End it with '. A quote inside a string is written \\'.");
  }

  private decode(content: string): string {
    return content.replace(ESCAPE, (whole: string, byte, short, long, octal, letter, index: number) => {
      const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(byte ?? short ?? long, 16);
      if (code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code);
      const plain = ESCAPED[letter];
      if (plain !== undefined) return plain;
      const hint = `A backslash that belongs to the text, as in a pattern, is doubled: \\${whole}.`;
      this.error(`${whole} is not a valid escape`, hint, this.offset + 1 + index);
      return whole;
    });
  }
}

/** Splits a file into tokens, the last of which is `end`. */
export function tokenize(source: Source, report: Report): Token[] {
  return new Lexer(source, report).run();
}
