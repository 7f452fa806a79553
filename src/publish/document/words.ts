export function codeList(names: readonly string[]): string {
  return names.map((name) => `\`${name}\``).join(', ');
}

/** `Here they can be A, B.`, or nothing if there are no names. */
export function listing(start: string, names: readonly string[]): string | undefined {
  return names.length > 0 ? `${start} ${codeList(names)}.` : undefined;
}
