import { quote } from '../../model/error.js';
import type { Place, Report } from '../diagnostics.js';
import { closest, eitherOf } from '../suggest.js';
import type { Token } from './lexer.js';
import type { Literal, Name, Word } from './tree.js';

/** How deep workspaces, tables and expressions may nest, and how long a chain of bases or field sets may be. */
export const MAX_NESTING = 100;

/** Thrown once a syntax error has been reported, to get back to the enclosing list. */
export const ABANDONED = new Error('syntax error');

/** Longer numbers fit no type, and converting them would take more than linear time. */
const MAX_DIGITS = 400;

function describe(token: Token): string {
  if (token.kind === 'end') return 'the end of the file';
  return token.kind === 'string' ? 'a string' : quote(token.text);
}

/** The parser's position in the tokens of one file. */
export class Cursor {
  index = 0;
  /** Parentheses open at this position. */
  open = 0;
  /** How many more opening than closing parentheses the file has. It tells a missing one from a misplaced `;`. */
  unclosed = 0;
  /** The position at which a statement may end without a `;`. */
  semicolonOptionalAt = -1;
  #depth = 0;
  #expected: string[] = [];
  #reportedAt = -1;

  constructor(
    readonly tokens: readonly Token[],
    readonly report: Report,
  ) {
    for (const { kind, text } of tokens) {
      if (kind === 'symbol') this.unclosed += Number(text === '(') - Number(text === ')');
    }
  }

  get token(): Token {
    return this.peek(0);
  }

  get atEnd(): boolean {
    return this.token.kind === 'end';
  }

  peek(ahead: number): Token {
    return this.tokens[this.index + ahead] ?? (this.tokens.at(-1) as Token);
  }

  next(): Token {
    const { token } = this;
    if (token.kind === 'symbol') this.open += Number(token.text === '(') - Number(token.text === ')');
    if (token.kind !== 'end') this.index++;
    this.#expected.length = 0;
    return token;
  }

  /** Whether a token is exactly this keyword or symbol. */
  is(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && (token.kind === 'word' || token.kind === 'symbol');
  }

  /** Like `is`, in any case. */
  isLike(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    if (token.kind !== 'word' || token.text.length !== text.length) return this.is(text, ahead);
    return token.text === text || token.text.toLowerCase() === text.toLowerCase();
  }

  isId(ahead = 0): boolean {
    const { kind } = this.peek(ahead);
    return kind === 'word' || kind === 'quoted';
  }

  /** Takes a keyword where no name can stand. One in the wrong case is reported, and then taken too. */
  accept(text: string): boolean {
    if (!this.isLike(text)) {
      this.#expected.push(/^\w/.test(text) ? text : `"${text}"`);
      return false;
    }
    if (this.token.text !== text) {
      const hint = 'Keywords are upper case and data types lower case; Comment and Tags are spelt so.';
      this.report.error(this.token, `${quote(this.token.text)} is in the wrong case: write ${text}`, hint);
    }
    this.next();
    return true;
  }

  /** Takes a keyword where a name could stand too. */
  acceptExact(text: string): boolean {
    return this.is(text) && this.accept(text);
  }

  acceptOneOf<Text extends string>(texts: readonly Text[]): Text | undefined {
    return texts.find((text) => this.accept(text));
  }

  /** Takes these keywords and symbols, one after the other. */
  expect(...texts: string[]): void {
    for (const text of texts) if (!this.accept(text)) this.fail();
  }

  oneOf<Text extends string>(texts: readonly Text[]): Text {
    return this.acceptOneOf(texts) ?? this.fail();
  }

  /** Takes one of a table's keys, and gives its value. */
  choose<Value>(table: Readonly<Record<string, Value>>): Value {
    return table[this.oneOf(Object.keys(table))] as Value;
  }

  id(what = 'a name'): Word {
    return this.isId() ? this.next() : this.fail(what);
  }

  name(what = 'a name'): Name {
    const first = this.id(what);
    if (!this.acceptExact('.')) return first;
    return { source: first.source, offset: first.offset, qualifier: first.text, text: this.id().text };
  }

  string(what = 'a string'): Word {
    if (this.token.kind === 'string') return this.next();
    return this.fail(what, this.isId() ? "Text is written in single quotes: '…'." : undefined);
  }

  /** Takes a number with its sign, if one comes next. */
  acceptNumber(): Literal<bigint | number> | undefined {
    const { source, offset } = this.token;
    const signed = this.is('-') || this.is('+');
    const { kind, text } = this.peek(Number(signed));
    if (kind !== 'integer' && kind !== 'float') return undefined;
    if (text.length > MAX_DIGITS) this.abandon(`A number has at most ${MAX_DIGITS} digits`);
    const digits = signed ? this.next().text + text : text;
    this.next();
    return { source, offset, value: kind === 'float' ? Number(digits) : BigInt(digits) };
  }

  integer(what = 'an integer'): Literal<bigint> {
    const found = this.peek(Number(this.is('-') || this.is('+'))).kind === 'integer' ? this.acceptNumber() : undefined;
    return (found as Literal<bigint> | undefined) ?? this.fail(what);
  }

  /** Takes a comma that is followed by another element. A trailing one is reported. */
  acceptComma(): boolean {
    if (!this.accept(',')) return false;
    if (!this.is(')') && !this.is(';')) return true;
    this.report.error(this.peek(-1), 'A list cannot end with a comma', 'Remove the trailing comma.');
    return false;
  }

  list<Element>(element: () => Element): Element[] {
    const elements = [element()];
    while (this.acceptComma()) elements.push(element());
    return elements;
  }

  /** A list in parentheses. */
  enclosed<Element>(element: () => Element): Element[] {
    this.expect('(');
    const elements = this.list(element);
    this.expect(')');
    return elements;
  }

  /** Lets the current statement end here without a `;`. */
  omitSemicolon(): void {
    this.semicolonOptionalAt = this.index;
  }

  /** Runs a rule that can contain itself. */
  nested<Result>(rule: () => Result): Result {
    if (this.#depth >= MAX_NESTING) this.abandon(`This is nested more than ${MAX_NESTING} levels deep`);
    this.#depth++;
    try {
      return rule();
    } finally {
      this.#depth--;
    }
  }

  /** Reports a syntax error, unless there is one at this token already. */
  complain(message: string, hint?: string, at: Place = this.token): void {
    if (this.#reportedAt !== this.index && this.token.kind !== 'bad') this.report.error(at, message, hint);
    this.silence();
  }

  /** Keeps further errors at this token from being reported. */
  silence(): void {
    this.#reportedAt = this.index;
  }

  abandon(message: string, hint?: string, at?: Place): never {
    this.complain(message, hint, at);
    throw ABANDONED;
  }

  /** Gives up on the current token, naming `what` or else everything that was tried on it. */
  fail(what?: string, hint?: string): never {
    const { token } = this;
    const tried = [...new Set(this.#expected)];
    const doubledQuote = token.kind === 'string' && this.peek(-1).kind === 'string';
    const guess = token.kind === 'word' ? closest(token.text, tried) : undefined;
    if (guess) this.report.skipped.add(guess);
    const advice = guess ? `Did you mean ${guess}?` : hint;
    this.abandon(
      `Expected ${what ?? eitherOf(tried)}, found ${describe(token)}`,
      doubledQuote ? "A quote inside a string is written \\'." : advice,
    );
  }
}
