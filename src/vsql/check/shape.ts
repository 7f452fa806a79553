import type { Check, Container, Field, QName, Unique } from '../../model/app.js';
import type { Place, Report } from '../diagnostics.js';
import type { Word } from '../syntax/tree.js';
import type { Entry } from './program.js';

export const MAX_UNIQUES = 100;
export const MAX_UNIQUE_FIELDS = 256;

interface UniqueItem {
  readonly name?: string;
  readonly fields: readonly string[];
  readonly nullsDistinct?: boolean;
}

/** The items of a table or type, with inherited and pasted ones in place, and without the system fields. */
export class Shape {
  readonly fields = new Map<string, Field>();
  readonly containers = new Map<string, Container>();
  readonly checks = new Set<Check>();
  readonly indexes = new Map<string, readonly string[]>();
  /** The tables that its `ref` fields list. */
  readonly targets = new Set<Entry>();
  /** The names of fields and containers, even of those that an error kept out. */
  readonly names = new Set<string>();
  /** Whether an error kept a base or a field set out. */
  incomplete = false;
  uniqueField: UniqueItem | undefined;
  search: readonly string[] | undefined;
  readonly #uniques: UniqueItem[] = [];
  readonly #uniqueFields = new Set<string>();
  readonly #constraintNames = new Set<string>();

  constructor(
    private readonly owner: QName,
    private readonly report: Report,
  ) {}

  /** Whether an error kept any field out. */
  get damaged(): boolean {
    return this.incomplete || this.names.size > this.fields.size + this.containers.size;
  }

  /** Takes a name for a field or container, unless it is taken. */
  claim(name: string, at: Place): boolean {
    if (this.names.has(name)) {
      const hint = 'Inherited fields, those of field sets and containers count too.';
      this.report.error(at, `${name} is declared twice in ${this.owner}`, hint);
      return false;
    }
    this.names.add(name);
    return true;
  }

  claimConstraint(name: string, at: Place): void {
    if (this.#constraintNames.has(name))
      this.report.error(at, `The constraint ${name} is declared twice in ${this.owner}`);
    this.#constraintNames.add(name);
  }

  addUnique(name: string | undefined, fields: readonly Word[], at: Place, nullsDistinct?: boolean): void {
    const listed = new Set<string>();
    for (const field of fields) {
      if (listed.has(field.text)) this.report.error(field, `${field.text} is listed twice in this UNIQUE`);
      else if (this.#uniqueFields.has(field.text)) {
        this.report.error(field, `${field.text} is already part of another UNIQUE`, 'A field can be in only one.');
      }
      listed.add(field.text);
      this.#uniqueFields.add(field.text);
    }
    if (listed.size > MAX_UNIQUE_FIELDS) this.report.error(at, `A UNIQUE has at most ${MAX_UNIQUE_FIELDS} fields`);
    if (this.#uniques.push({ name, fields: [...listed], nullsDistinct }) === MAX_UNIQUES + 1) {
      this.report.error(at, `A table has at most ${MAX_UNIQUES} UNIQUE constraints`);
    }
  }

  addSearch(fields: readonly string[], at: Place): void {
    if (this.search) {
      const hint = 'List all its fields in one. An inherited or pasted one counts too.';
      this.report.error(at, `${this.owner} has a SEARCH already`, hint);
    }
    this.search ??= fields;
  }

  /** Adds all items of a base or a field set, which `at` names. */
  include(other: Shape | undefined, at: Place): void {
    if (!other || other.incomplete) this.incomplete = true;
    if (!other) return;
    const fresh = new Set([...other.names].filter((name) => this.claim(name, at)));
    for (const [name, field] of other.fields) if (fresh.has(name)) this.fields.set(name, field);
    for (const [name, container] of other.containers) if (fresh.has(name)) this.containers.set(name, container);
    for (const name of other.#constraintNames) this.claimConstraint(name, at);
    for (const check of other.checks) this.checks.add(check);
    for (const target of other.targets) this.targets.add(target);
    for (const [key, index] of other.indexes) this.indexes.set(key, index);
    for (const { name, fields, nullsDistinct } of other.#uniques) {
      if (!fields.every((field) => fresh.has(field))) continue;
      const words = fields.map((text) => ({ source: at.source, offset: at.offset, text }));
      this.addUnique(name, words, at, nullsDistinct);
    }
    if (other.search) this.addSearch(other.search, at);
    this.uniqueField = other.uniqueField ?? this.uniqueField;
  }

  /** The uniques under their full names. A `UNIQUEFIELD` is named after its field. */
  uniques(): Unique[] {
    let unnamed = 0;
    const named = this.#uniques.map((unique) => ({
      ...unique,
      name: unique.name ?? String(++unnamed).padStart(2, '0'),
    }));
    if (this.uniqueField) {
      const { name, fields } = this.uniqueField;
      named.push({ name: name ?? (this.#constraintNames.has(fields.join()) ? '00' : fields.join()), fields });
    }
    return named.map(({ name, fields, nullsDistinct }) => ({
      name: `${this.owner}$uniques$${name}`,
      fields,
      ...(nullsDistinct && { nullsDistinct }),
    }));
  }
}
