/** Pieces of TypeScript source. */

export interface Member {
  readonly name: string;
  readonly type: string;
  readonly optional?: boolean;
  readonly description?: string | undefined;
}

/** A doc comment with its line break, or nothing. No text can end it early. */
export function docComment(text: string | undefined): string {
  if (!text) return '';
  const lines = text.replaceAll('*/', '*\\/').split(/\r\n|[\n\r\u2028\u2029]/);
  return lines.length === 1 ? `/** ${lines[0]} */\n` : `/**\n${lines.map((line) => ` * ${line}\n`).join('')} */\n`;
}

export function literal(text: string): string {
  return /^[\w. -]*$/.test(text) ? `'${text}'` : JSON.stringify(text);
}

export function union(types: readonly string[]): string {
  return types.join(' | ') || 'never';
}

function signature({ name, type, optional }: Member): string {
  return `${name.includes('.') ? literal(name) : name}${optional ? '?' : ''}: ${type}`;
}

/** An object type with a line for each member. */
export function block(members: readonly Member[]): string {
  const body = members.map((member) => `${docComment(member.description)}${signature(member)};\n`).join('');
  return body === '' ? '{}' : `{\n${body.replace(/^(?=.)/gm, '  ')}}`;
}

/** An object type on one line. */
export function inline(members: readonly Member[]): string {
  return `{ ${members.map(signature).join('; ')} }`;
}
