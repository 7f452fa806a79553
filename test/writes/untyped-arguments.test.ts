import { expect, test } from 'vitest';
import { eventually } from '../background/hooks.js';
import { deploy, dump } from '../schema-changes/site.js';
import { ok } from '../support/client.js';

const view = (name, by) =>
  `VIEW ${name} (P int32, Offset int64, Seen varchar(9000), PRIMARY KEY ((P), Offset)) AS RESULT OF ${by};`;

const version = {
  workspace: `${view('Early', 'Now')} ${view('Late', 'Later')}
    EXTENSION ENGINE BUILTIN (
      COMMAND Note(any) RETURNS any;
      SYNC PROJECTOR Now AFTER EXECUTE ON Note INTENTS(sys.View(Early));
      PROJECTOR Later AFTER EXECUTE ON Note INTENTS(sys.View(Late));
    );`,
  extensions: `
    const show = (args) => JSON.stringify(args, (_, value) =>
      typeof value === 'bigint' ? value + 'n' : Object.is(value, -0) ? '-0' : value);
    const copyTo = (view) => ({ event, views }) => views.put(view, { P: 1, Offset: event.offset, Seen: show(event.args) });
    export default {
      commands: { Note: ({ args }) => ({ seen: show(args), args }) },
      projectors: { Now: copyTo('shop.Early'), Later: copyTo('shop.Late') },
    };`,
};

const ARGUMENTS = [
  '{"__proto__":1,"n":1e16}',
  '{"__proto__":1,"n":10000000000000000}',
  '{"a":[{"\\u005f_proto__":{"polluted":9007199254740993}}],"constructor":{"prototype":1},"toJSON":1,"toString":null}',
  '{"text":"\\u0000 \\ud800 \\udfff\\\\","\\u0000":"\\" 12345678901234567890","n":-9223372036854775809}',
  '{"n":[-0,1e-999,1e308,1e20,9007199254740993.0,0.12345678901234567890,1234567890123456789012345]}',
  '{"sys.QName":"shop.Early","untyped":false,"changes":1,"isLosslessNumber":true,"n":9007199254740993}',
  `${'{"a":'.repeat(31)}9007199254740993${'}'.repeat(31)}`,
];

test('an argument of any form is answered, retried, projected, journalled and rebuilt as its command saw it', async () => {
  const site = await deploy(version);
  const { ws } = site;
  const seen = [];
  for (const [index, args] of ARGUMENTS.entries()) {
    const options = { body: `{"args":${args}}`, headers: { 'Idempotency-Key': `key ${index}` } };
    const first = await ws.send('POST', 'commands/shop.Note', options);
    expect(first.status, first.text).toBe(200);
    expect((await ws.send('POST', 'commands/shop.Note', options)).text).toBe(first.text);
    seen.push(first.body.result.seen);
  }
  expect(seen.slice(0, 2)).toEqual([
    '{"__proto__":1,"n":10000000000000000}',
    '{"__proto__":1,"n":"10000000000000000n"}',
  ]);
  expect('polluted' in {}).toBe(false);

  const seenIn = async (name) => (await ws.view(name, { where: { P: 1 } })).map(({ Seen }) => Seen);
  await eventually(() => seenIn('shop.Late')).toEqual(seen);
  const args = { From: 2, Till: 99, EventTypes: 'all', RangeUnit: 'Offset' };
  const { results, error } = await ok(ws.get('queries/sys.Journal', { args }));
  expect(error).toBeUndefined();
  const rounded = (text) => JSON.stringify(JSON.parse(text));
  expect(results.map(({ Event }) => JSON.stringify(JSON.parse(Event).args))).toEqual(ARGUMENTS.map(rounded));

  await site.migrate(version, '--rebuild', 'shop.Early', '--rebuild', 'shop.Late');
  expect(await seenIn('shop.Early')).toEqual(seen);
  await eventually(() => seenIn('shop.Late')).toEqual(seen);

  // The second argument is stored just as the release 42a8b74 stored the first, so its logs can be read too.
  await site.stop();
  const rows = Object.values((await dump(site.store))['acme/store'].rows).flat();
  expect(rows.map(({ body }) => body)).toContain(
    '{"args":{"__proto__":1,"n":10000000000000000},"untyped":true,"changes":[]}',
  );
});

test('an argument that the log could not give back is refused', async () => {
  const { ws } = await deploy(version);
  const refusalOf = async (args) => (await ws.post('commands/shop.Note', `{"args":${args}}`)).body;
  expect(await refusalOf('{"a":[1,{"n":-1e999}]}')).toMatchObject({ status: 400, field: 'args.a[1].n' });
  expect(await refusalOf(`${'{"a":'.repeat(32)}1${'}'.repeat(32)}`)).toMatchObject({ code: 'limit_exceeded' });
});
