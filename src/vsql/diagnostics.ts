/** An error or a warning about a schema. Lines and columns count from 1, columns in characters. */
export interface Diagnostic {
  severity: 'error' | 'warning';
  file: string;
  line: number;
  column: number;
  message: string;
  hint?: string;
  sourceLine?: string;
}

/** A file's text with `\n` for every line end, and without a byte-order mark. */
export interface Source {
  readonly path: string;
  readonly text: string;
}

/** A position in a file. */
export interface Place {
  readonly source: Source;
  readonly offset: number;
}

/** How many errors, and how many warnings, are listed. */
export const MAX_DIAGNOSTICS = 1000;

const SHOWN_CHARACTERS = 160;

const lineStarts = new WeakMap<Source, number[]>();

/** Brings a file's text into the form that offsets refer to. */
export function toSource(path: string, text: string): Source {
  return { path, text: text.replace(/^\uFEFF/, '').replace(/\r+\n|\r+/g, normalLineEnd) };
}

/** Converting a Windows file to Windows line ends once more leaves `\r\r\n`, which is still one line end. */
function normalLineEnd(found: string): string {
  return found.endsWith('\n') ? '\n' : '\n'.repeat(found.length);
}

/** The place of something that concerns a whole file or folder. */
export function startOf(path: string): Place {
  return { source: { path, text: '' }, offset: 0 };
}

function lineOf({ source, offset }: Place): { line: number; start: number; end: number } {
  const starts = lineStarts.get(source) ?? [0, ...Array.from(source.text.matchAll(/\n/g), ({ index }) => index + 1)];
  lineStarts.set(source, starts);
  let low = 0;
  for (let high = starts.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if ((starts[middle] as number) <= offset) low = middle;
    else high = middle - 1;
  }
  return { line: low + 1, start: starts[low] as number, end: (starts[low + 1] ?? source.text.length + 1) - 1 };
}

/** `file:line`, for a message that points to a second place. */
export function describePlace(place: Place): string {
  return `${place.source.path}:${lineOf(place).line}`;
}

/** Turns a place into a file, line and column. */
export function diagnosticAt(severity: Diagnostic['severity'], at: Place, message: string, hint?: string): Diagnostic {
  const { line, start, end } = lineOf(at);
  const { path, text } = at.source;
  const column = text.slice(start, at.offset).replace(/[\uD800-\uDBFF][\uDC00-\uDFFF]/g, ' ').length + 1;
  return {
    severity,
    file: path,
    line,
    column,
    message,
    ...(hint === undefined ? {} : { hint }),
    ...(end > start ? { sourceLine: text.slice(start, end) } : {}),
  };
}

/** Collects the diagnostics of one compilation. */
export class Report {
  /** The words of all text that was skipped after a syntax error. It may have declared any of them. */
  readonly skipped = new Set<string>();
  readonly #found: Diagnostic[] = [];
  readonly #counts = { error: 0, warning: 0 };
  readonly #seen = new Set<string>();

  get errors(): number {
    return this.#counts.error;
  }

  error(at: Place, message: string, hint?: string): undefined {
    this.#add('error', at, message, hint);
  }

  warn(at: Place, message: string, hint?: string): undefined {
    this.#add('warning', at, message, hint);
  }

  /** An error about the absence of `word`, unless a syntax error may be the reason for it. */
  missing(word: string, at: Place, message: string, hint?: string): undefined {
    if (!this.skipped.has(word)) this.error(at, message, hint);
  }

  /** Everything reported, by file and position. */
  list(): Diagnostic[] {
    return this.#found.toSorted(
      (a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line || a.column - b.column,
    );
  }

  #add(severity: Diagnostic['severity'], at: Place, message: string, hint?: string): void {
    if (this.#counts[severity] > MAX_DIAGNOSTICS) return;
    const key = `${at.source.path}:${at.offset}:${message}`;
    if (this.#seen.has(key)) return;
    this.#seen.add(key);
    this.#found.push(
      ++this.#counts[severity] > MAX_DIAGNOSTICS
        ? diagnosticAt(severity, at, `There are more than ${MAX_DIAGNOSTICS} ${severity}s; the others are not listed`)
        : diagnosticAt(severity, at, message, hint),
    );
  }
}

/** Control characters in a schema must not reach the terminal. */
function printable(text: string): string {
  return text.replace(/(?!\t)\p{Cc}/gu, '\uFFFD');
}

function excerpt(sourceLine: string, column: number): string[] {
  const characters = [...printable(sourceLine)];
  const from = column > SHOWN_CHARACTERS ? column - SHOWN_CHARACTERS / 2 : 0;
  const to = from + SHOWN_CHARACTERS;
  const lead = from > 0 ? '…' : '';
  const indent = (lead + characters.slice(from, column - 1).join('')).replace(/[^\t]/gu, ' ');
  return [`  ${lead}${characters.slice(from, to).join('')}${to < characters.length ? '…' : ''}`, `  ${indent}^`];
}

/** Renders `file:line:column: error: message`, the source line with a caret under it, and the hint. */
export function formatDiagnostic({ severity, file, line, column, message, hint, sourceLine }: Diagnostic): string {
  return [
    printable(`${file}:${line}:${column}: ${severity}: ${message}`),
    ...(sourceLine === undefined ? [] : excerpt(sourceLine, column)),
    ...(hint === undefined ? [] : [printable(`  hint: ${hint}`)]),
  ].join('\n');
}
