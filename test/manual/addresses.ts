const DEFAULT_ADDRESS = 'http://127.0.0.1:8080';

/** Points an example at the test's own server, and refuses one that would still reach another. */
export function pointedAt(url, code, address = DEFAULT_ADDRESS) {
  const other = code.match(/\b[a-z]+:\/\/[^\s/'"`]+/g)?.find((found) => found !== address);
  if (other) throw new Error(`The example names ${other}, which is not a server of this test`);
  return code.replaceAll(address, url);
}
