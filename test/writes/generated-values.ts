/** JSON texts for every field type, in and out of range, and what a read must give for those that are accepted. */
import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';

const json = (arbitrary) => arbitrary.map((value) => JSON.stringify(value));
const digits = (min, max) => fc.bigInt({ min, max }).map(String);
const near = (...edges) =>
  fc.tuple(fc.constantFrom(...edges), fc.bigInt({ min: -2n, max: 2n })).map(([edge, step]) => String(edge + step));
const integer = (bits) =>
  fc.oneof(digits(-(2n ** (bits - 1n)), 2n ** (bits - 1n)), near(2n ** (bits - 1n), -(2n ** (bits - 1n)), 0n));

const spelled = fc
  .tuple(
    fc.integer({ min: -999, max: 999 }),
    fc.constantFrom('', '.0', '.5'),
    fc.oneof(fc.integer({ min: -2, max: 21 }), fc.integer({ min: -400, max: 400 })),
  )
  .map(([whole, fraction, exponent]) => `${whole}${fraction}e${exponent}`);
const finite = { noNaN: true, noDefaultInfinity: true };
const float = fc.oneof(
  json(fc.double(finite)),
  json(fc.float(finite)),
  spelled,
  near(2n ** 53n, 2n ** 64n),
  fc.constantFrom('-0', '-0.0', '3.4028235e38', '3.4028236e38', '1e-46', '5e-324', '1.7976931348623159e308'),
);

const AWKWARD = [
  '\0',
  '\ud800',
  '\udc00',
  '\ufeff',
  '\uffff',
  '\u2028',
  '"',
  "'",
  '\\',
  '\\x41',
  '{a,b}',
  'NULL',
  '%',
  '\n',
  ' ',
  '9007199254740993',
];
const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 6 }),
  fc.array(fc.constantFrom(...AWKWARD), { maxLength: 3 }).map((parts) => parts.join('')),
);
/** It does not compress, so it is as large in an index as it is here. */
const noise = fc
  .integer({ min: 1, max: 4600 })
  .map((outputLength) => createHash('shake256', { outputLength }).digest('base64'));
const base64 = fc.uint8Array({ maxLength: 10 }).map((bytes) => Buffer.from(bytes).toString('base64'));

const day = fc
  .tuple(
    fc.constantFrom('0000', '0001', '1900', '2000', '2024', '9999'),
    fc.constantFrom('01-31', '02-28', '02-29', '04-31', '12-31'),
  )
  .map((parts) => parts.join('-'));
const moment = fc
  .tuple(day, fc.constantFrom('T00:00:00', 'T23:59:59.999'), fc.constantFrom('Z', '+05:30', '-12:00', ''))
  .map((parts) => parts.join(''));
const listOf = (item) => fc.array(item, { maxLength: 3 }).map((items) => `[${items}]`);
const leaf = fc.oneof(float, digits(-(10n ** 30n), 10n ** 30n), json(text), json(fc.jsonValue({ maxDepth: 2 })));
const document = fc.oneof(
  leaf,
  listOf(leaf),
  fc
    .tuple(json(fc.oneof(text, fc.constantFrom('__proto__', 'sys.ID'))), leaf)
    .map(([key, value]) => `{${key}:${value}}`),
);

/** `$record`, `$upload` and `$user` stand for IDs that exist only once the server runs. */
export const FIELDS = {
  I8: { type: 'int8', near: integer(8n) },
  I16: { type: 'int16', near: integer(16n) },
  I32: { type: 'int32', near: integer(32n) },
  I64: { type: 'int64', near: fc.oneof(integer(64n), near(2n ** 53n)) },
  Price: { type: 'currency', near: integer(64n) },
  At: { type: 'timestamp', near: fc.oneof(integer(54n), json(moment)) },
  F32: { type: 'float32', near: float },
  F64: { type: 'float64', near: float },
  Flag: { type: 'bool', near: json(fc.boolean()) },
  Text: { type: 'varchar(20)', near: json(text) },
  Long: { type: 'varchar(6000)', near: json(fc.oneof(text, noise)) },
  Data: { type: 'bytes(8)', near: json(base64) },
  Name: {
    type: 'qname',
    near: json(fc.constantFrom('shop.Sample', 'a.b', '.', 'a', 'a.b\n', `${'a'.repeat(255)}.${'b'.repeat(255)}`)),
  },
  Link: { type: 'ref', near: fc.constantFrom('$record', '$record', '0', '-0', '7', '999999') },
  File: { type: 'blob', near: fc.constantFrom('$upload', '$upload', '0', '$record') },
  Who: { type: 'user', near: fc.constantFrom('$user', '$user', '0', '-1', '$record') },
  State: { type: "ENUM('open', 'Closed', 'é')", near: json(fc.constantFrom('open', 'Closed', 'closed', 'é', 'e')) },
  Day: { type: 'date', near: json(day) },
  Custom: { type: 'json', near: document },
  Words: { type: 'varchar(20)[]', near: listOf(json(text)), item: 'Text' },
  Counts: { type: 'int64[]', near: listOf(integer(64n)), item: 'I64' },
  Ratios: { type: 'float32[]', near: listOf(float), item: 'F32' },
};

const anything = fc.oneof(
  ...Object.values(FIELDS).map((field) => field.near),
  fc.constantFrom('null', '""', '[]', '{}', '[{}]', '{"__proto__":{"sys.ID":1e16}}', '{"toString":1}'),
  json(fc.jsonValue({ maxDepth: 2 })),
);

const member = fc
  .constantFrom(...Object.keys(FIELDS))
  .chain((name) =>
    fc.tuple(
      fc.constant(name),
      fc.oneof({ arbitrary: FIELDS[name].near, weight: 5 }, { arbitrary: anything, weight: 1 }),
    ),
  );

/** Pairs of a field's name and a JSON text. */
export const members = fc.uniqueArray(member, { minLength: 1, maxLength: 3, selector: ([name]) => name });

/** Parses JSON, with each number as a text that is equal for equal numbers. */
function exactly(source) {
  const spell = (token, whole, fraction = '', exponent = 0) => {
    if (whole === undefined) return token;
    const all = String(BigInt(whole + fraction));
    const significant = all.replace(/0+$/, '');
    return `"#${significant}e${significant && Number(exponent) - fraction.length + all.length - significant.length}"`;
  };
  return JSON.parse(source.replace(/"(?:[^"\\]|\\.)*"|(-?\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?/g, spell));
}

/** Whether a value that was read stands for the text that was sent. It knows nothing of the server's own decoding. */
export function standsFor(name, read, sent, readText = undefined) {
  if (name === 'Custom' && sent !== 'null') return isDeepStrictEqual(exactly(readText).Custom, exactly(sent));
  if (sent === 'null' || sent === '""') return read === undefined;
  const value = JSON.parse(sent);
  const { item } = FIELDS[name];
  if (item === 'Text') return isDeepStrictEqual(read, value);
  if (item) {
    const items = sent === '[]' ? [] : sent.slice(1, -1).split(',');
    return read.length === items.length && items.every((one, index) => standsFor(item, read[index], one));
  }
  if (name === 'At' && typeof value === 'string') return read === Date.parse(value);
  if (name === 'F32') return Math.fround(Number(read)) === Math.fround(value);
  if (name === 'F64') return Number(read) === value;
  if (typeof value !== 'number') return read === value;
  return BigInt(read) === BigInt(/^-?\d+$/.test(sent) ? sent : value);
}
