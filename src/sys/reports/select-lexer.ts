import { badRequest, quote, type VerandaError } from '../../model/error.js';

export interface Token {
  readonly kind: 'name' | 'number' | 'string' | 'symbol' | 'end';
  /** As written; a string is without its quotes. */
  readonly text: string;
  readonly position: number;
}

/** A name has all its dots and quotes, and is split later as a path is. */
const TOKEN =
  /\s*(?:((?:[A-Za-z]\w*|"[\w.]+")(?:\.(?:\w+|"[\w.]+"))*)|(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)|'([^']*(?:''[^']*)*)'|(<=|>=|<>|!=|[=<>(),*;])|$)/y;
const KINDS = ['name', 'number', 'string', 'symbol'] as const;

/** Reads the tokens of a SELECT statement one by one. Keywords may be in any case. */
export class Lexer {
  next: Token;
  #end = 0;

  constructor(private readonly text: string) {
    this.next = this.#read();
  }

  take(): Token {
    const taken = this.next;
    this.next = this.#read();
    return taken;
  }

  /** Takes the next token if it is this keyword or symbol. */
  accept(word: string): boolean {
    return this.next.kind !== 'string' && this.next.text.toUpperCase() === word && this.take() !== undefined;
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.unexpected(word);
  }

  expectKind(kind: Token['kind'], wanted: string): string {
    if (this.next.kind !== kind) throw this.unexpected(wanted);
    return this.take().text;
  }

  unexpected(wanted: string): VerandaError {
    const { kind, text, position } = this.next;
    return badRequest(
      `Query: expected ${wanted} at position ${position + 1}, found ${kind === 'end' ? 'the end' : quote(text)}`,
    );
  }

  #read(): Token {
    const position = this.text.length - this.text.slice(this.#end).trimStart().length;
    TOKEN.lastIndex = position;
    const match = TOKEN.exec(this.text);
    if (!match)
      throw badRequest(
        `Query: cannot read ${quote(this.text.slice(position, position + 20))} at position ${position + 1}`,
      );
    this.#end = TOKEN.lastIndex;
    const index = match.slice(1).findIndex((group) => group !== undefined);
    return { kind: KINDS[index] ?? 'end', text: match[index + 1]?.replaceAll("''", "'") ?? '', position };
  }
}
