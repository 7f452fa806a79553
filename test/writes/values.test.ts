import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { refusalsIn } from './refusals.js';

const workspace = `
  TABLE Sample INHERITS sys.CDoc (
    I8 int8, I16 int16, I32 int32, I64 int64, F32 float32, F64 float64, At timestamp, Price currency, Flag bool,
    Text varchar, Short varchar(4), Long varchar(65535), Data bytes(4), Name qname, Link ref, File blob
  );
  TABLE Required INHERITS sys.CDoc (
    Count int32 NOT NULL, Big int64 NOT NULL, Ratio float64 NOT NULL, Flag bool NOT NULL,
    Text varchar NOT NULL, Data bytes NOT NULL, Link ref NOT NULL
  );
  TABLE Preset INHERITS sys.CDoc (
    Count int32 NOT NULL DEFAULT 5, Big int64 DEFAULT 9007199254740993, Text varchar DEFAULT 'new',
    Parts TABLE Part (Qty int32 DEFAULT 1)
  );
  TABLE Ruled INHERITS sys.CDoc (
    Code varchar CHECK '^[A-Z]{2}\\\\d$', Mail varchar CHECK '@',
    Low int32, High int32, CONSTRAINT Ordered CHECK (Low <= High),
    Percent float64 CHECK (Percent BETWEEN 0 AND 99.5),
    Size varchar CHECK (Size IN ('S', 'M') OR Size = 'XL' AND Low IS NOT NULL),
    Big int64 CHECK (Big % 2 = 1),
    Even int32 CHECK (IsEven(Even)),
    Word varchar CHECK (NOT Length(Word) * 2 > 6),
    Fragile int32 CHECK (Explode(Fragile))
  );
  EXTENSION ENGINE WASM (
    FUNCTION IsEven(int32) RETURNS bool; FUNCTION Length(varchar) RETURNS int32; FUNCTION Explode(int32) RETURNS bool;
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;`;

const extensions = `export default {
  functions: {
    IsEven: (value) => (value === undefined ? undefined : value % 2 === 0),
    Length: (text) => text?.length,
    Explode(value) {
      if (value === 1) throw new Error('inner detail');
      return value === 2 ? Promise.reject(new Error('inner detail')) : true;
    },
  },
};`;

let app, shop, refuses, sample;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  refuses = refusalsIn(app, shop, { 'shop.Sample': '', 'shop.Required': '', 'shop.Ruled': '' });
  sample = await shop.create('shop.Sample', {});
});
afterAll(() => app.close());

async function fieldsOf(table, id) {
  const entries = Object.entries(await shop.read(table, id));
  return Object.fromEntries(entries.filter(([name]) => !name.startsWith('sys.')));
}
const roundTrip = async (table, body) => fieldsOf(table, await shop.create(table, body));

describe('field types', () => {
  const accepted = {
    I8: ['-128', '127', '0'],
    I16: ['-32768', '32767'],
    I32: ['-2147483648', '2147483647'],
    I64: ['9007199254740993', '-9223372036854775808', '9223372036854775807', '0'],
    F32: ['1.4', '-3.4e+38', '0'],
    F64: ['0.1', '0.30000000000000004', '1.7976931348623157e+308', '5e-324', '3'],
    At: ['1893456000000', '-1'],
    Price: ['12345', '9223372036854775807'],
    Flag: ['true', 'false'],
    Text: [`"'); DROP TABLE x; --"`, '" 007 "', '"菜单 😀\\n"', '"9007199254740993"'],
    Short: ['"abcd"', '"éé"', '"😀"'],
    Data: ['"AAECAw=="', '"AA=="'],
    Name: ['"shop.Order"'],
    Link: ['0'],
    File: ['0'],
  };
  const rowsOf = (table) => Object.entries(table).flatMap(([field, texts]) => texts.map((json) => [field, json]));

  test.each(rowsOf(accepted))('%s keeps %s as it was sent', async (field, json) => {
    const body = `{"${field}":${json}}`;
    const [created, updated] = [await shop.create('shop.Sample', body), await shop.create('shop.Sample', {})];
    await ok(shop.patch(`docs/shop.Sample/${updated}`, body));
    for (const id of [created, updated]) {
      expect((await shop.get(`docs/shop.Sample/${id}`, { keys: field })).text).toBe(body);
    }
  });

  const refused = {
    I8: ['128', '-129'],
    I16: ['32768'],
    I32: ['2147483648', '1.5', '"1"', 'true', '[1]', '{}', '""', '9007199254740993'],
    I64: ['9223372036854775808', '-9223372036854775809', '"1"', '1.5', '1e30', '9007199254740993.5'],
    F32: ['3.5e38', '"1.5"'],
    F64: ['1e999', 'false'],
    At: ['"2030-01-01"', '0.5'],
    Price: ['1.25'],
    Flag: ['0', '"true"'],
    Text: ['1', '"a\\u0000b"', '"\\ud83d"'],
    Short: ['"abcde"', '"ééé"'],
    Data: ['"AAECAwQ="', '"AA"', '"_-8="', '"AA== "', '[1]'],
    Name: ['"Order"', '"a.b.c"', '1'],
    Link: ['-1', '"200001"', '1.5'],
    File: ['200001', '999999'],
  };

  test.each(rowsOf(refused))('%s refuses %s', async (field, json) => {
    const body = `{"${field}":${json}}`;
    await refuses(() => shop.post('docs/shop.Sample', body), 400, field);
    await refuses(() => shop.patch(`docs/shop.Sample/${sample}`, body), 400, field);
  });

  test.each([
    ['Text', 255],
    ['Long', 65535],
  ])('%s holds %i bytes of UTF-8, and the error says so', async (field, limit) => {
    const full = '菜'.repeat(limit / 3);
    expect(await roundTrip('shop.Sample', { [field]: full })).toEqual({ [field]: full });
    await refuses(() => shop.post('docs/shop.Sample', { [field]: `${full}a` }), 400, /bytes in UTF-8/);
  });

  test('null, empty text and empty bytes leave a field unset', async () => {
    expect(await roundTrip('shop.Sample', { I32: null, File: null, Text: '', Data: '' })).toEqual({});
  });

  test('in a PATCH they unset it, and 0 unlinks a ref', async () => {
    const id = await shop.create('shop.Sample', { I32: 1, Text: 'a', Data: 'AA==', Link: sample, Flag: true });
    await ok(shop.patch(`docs/shop.Sample/${id}`, { I32: null, Text: '', Data: '', Link: 0 }));
    expect(await fieldsOf('shop.Sample', id)).toEqual({ Link: 0, Flag: true });
  });

  test('any int64, float and text come back unchanged', () =>
    fc.assert(
      fc.asyncProperty(
        fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
        fc.double({ noNaN: true, noDefaultInfinity: true }),
        fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !text.includes('\0')),
        async (I64, F64, Long) => {
          const read = await roundTrip('shop.Sample', { I64, F64, Long });
          expect([BigInt(read.I64), Number(read.F64), read.Long]).toEqual([I64, F64 + 0, Long]);
        },
      ),
      { seed: 7, numRuns: 50 },
    ));
});

describe('NOT NULL', () => {
  const complete = () => ({ Count: 0, Big: 0, Ratio: 0, Flag: false, Text: ' ', Data: 'AA==', Link: sample });

  test('0 and false are values', async () => {
    expect(await roundTrip('shop.Required', complete())).toEqual(complete());
  });

  test.each([
    ['Count', null],
    ['Flag', null],
    ['Text', ''],
    ['Data', ''],
    ['Link', 0],
  ])('%s cannot be left out or be %j', async (field, value) => {
    const id = await shop.create('shop.Required', complete());
    const message = `${field} is NOT NULL`;
    await refuses(() => shop.post('docs/shop.Required', { ...complete(), [field]: undefined }), 400, message);
    await refuses(() => shop.post('docs/shop.Required', { ...complete(), [field]: value }), 400, message);
    await refuses(() => shop.patch(`docs/shop.Required/${id}`, { [field]: value }), 400, message);
  });
});

describe('DEFAULT', () => {
  test('fills what a create does not send, in children too', async () => {
    const { newIDs } = await ok(shop.post('docs/shop.Preset', { Text: null, Parts: [{}] }));
    expect(await fieldsOf('shop.Preset', newIDs[1])).toEqual({ Count: 5, Big: 9007199254740993n, Text: 'new' });
    expect(await fieldsOf('shop.Part', newIDs[2])).toEqual({ Qty: 1 });
  });

  test('gives way to 0 and to empty text, and plays no part in an update', async () => {
    const id = await shop.create('shop.Preset', { Count: 0, Text: '' });
    await ok(shop.patch(`docs/shop.Preset/${id}`, { Big: null }));
    expect(await fieldsOf('shop.Preset', id)).toEqual({ Count: 0 });
  });
});

describe('CHECK', () => {
  test.each([
    [{ Code: 'AB1' }, { Code: 'AB1\n' }, /Code.*pattern/],
    [{ Mail: 'a@b' }, { Mail: 'ab' }, /Mail.*pattern/],
    [{ Low: 2, High: 2 }, { Low: 3, High: 2 }, /Ordered.*Low <= High/],
    [{ Percent: 99.5 }, { Percent: 99.6 }, /BETWEEN/],
    [{ Percent: 0 }, { Percent: -0.1 }, /BETWEEN/],
    [{ Size: 'M' }, { Size: 'L' }, /Size IN/],
    [{ Size: 'XL', Low: 0 }, { Size: 'XL' }, /Size IN/],
    [{ Big: 9007199254740993n }, { Big: 9007199254740994n }, /Big % 2/],
    [{ Even: 4 }, { Even: 5 }, /IsEven/],
    [{ Word: 'abc' }, { Word: 'abcd' }, /Length/],
  ])('%o passes and %o does not', async (good, bad, message) => {
    expect(await roundTrip('shop.Ruled', good)).toEqual(good);
    await refuses(() => shop.post('docs/shop.Ruled', bad), 400, message);
  });

  test('an update is judged together with the stored fields', async () => {
    const id = await shop.create('shop.Ruled', { Low: 5 });
    await refuses(() => shop.patch(`docs/shop.Ruled/${id}`, { High: 4 }), 400, /Ordered/);
    await ok(shop.patch(`docs/shop.Ruled/${id}`, { High: 4, Low: 3 }));
    expect(await fieldsOf('shop.Ruled', id)).toEqual({ Low: 3, High: 4 });
  });

  test.each([
    ['throws', 1, /shop.Explode failed/],
    ['returns a promise', 2, /shop.Explode.*cannot be async/],
  ])('a function that %s gives a 500 without its details', async (_, Fragile, message) => {
    const { text } = await refuses(() => shop.post('docs/shop.Ruled', { Fragile }), 500, message);
    expect(text).not.toContain('inner detail');
  });
});
