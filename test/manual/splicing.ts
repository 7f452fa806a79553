/** Puts a fragment from a page into the file that the page says it belongs in. */

export function replaced(text, place, replacement) {
  if (text.search(place) < 0) throw new Error(`There is no ${place} in:\n${text}`);
  return text.replace(place, typeof replacement === 'string' ? () => replacement : replacement);
}

/** Adds statements at the end of a schema's first workspace or, if they alter one, after everything. */
export function withStatements(schema, statements) {
  if (statements.startsWith('ALTER WORKSPACE')) return schema + statements;
  return replaced(schema, /^\);$/m, `${statements.replaceAll(/^(?=.)/gm, '  ')});`);
}
