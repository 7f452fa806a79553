// The app on which one tenant abuses the server. It is written out, since some of its tables have hundreds of fields.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const fieldNames = (count) => Array.from({ length: count }, (_, index) => `F${index}`);
const fields = (count, type) => fieldNames(count).map((name) => `${name} ${type}`);

export const LONG_NAME = 'N'.repeat(60);

const schema = (noteField) => `APPLICATION shop();
WORKSPACE Store (
  TABLE Category INHERITS sys.CDoc (Name varchar);
  TABLE Item INHERITS sys.CDoc (Name varchar, Price int32, Category ref(Category), Next ref(Item), INDEX (Price));
  TABLE Link INHERITS sys.CDoc (${LONG_NAME} ref(Link));
  TABLE Note INHERITS sys.CDoc (${noteField} varchar(1000));
  TABLE Wide INHERITS sys.CDoc (${fields(400, 'varchar(20)')});
  TABLE Manual INHERITS sys.CDoc (${fields(10, 'varchar(65535)')});
  TABLE Part INHERITS sys.CDoc (Manual ref(Manual));
  TABLE Page INHERITS sys.CDoc (Text varchar(65535), Edition int32);
  TABLE Article INHERITS sys.CDoc (Text varchar(65535), Prices TABLE Price (Amount int32));
  VIEW Pings (Part int32, Slot int32, offs int64, PRIMARY KEY ((Part), Slot)) AS RESULT OF CountPings;

  TYPE Pause (Milliseconds int32);
  TYPE Filling (Table varchar, Fields varchar(2000), Count int32);
  EXTENSION ENGINE BUILTIN (
    COMMAND Fill(Filling);
    COMMAND Sleep(Pause);
    COMMAND Ping(Pause);
    COMMAND Anything(any);
    COMMAND Stray;
    PROJECTOR CountPings AFTER EXECUTE ON (Ping, Anything) INTENTS(sys.View(Pings));
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
);`;

const extensions = `
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
export default {
  commands: {
    Fill({ args, records }) {
      for (let index = 0; index < args.Count; index++) records.create(args.Table, JSON.parse(args.Fields));
    },
    Sleep: ({ args }) => sleep(args.Milliseconds),
    Ping() {},
    Anything() {},
    Stray() {
      setTimeout(() => {
        throw new Error('thrown in a timer');
      });
    },
  },
  projectors: {
    async CountPings({ event, views }) {
      if (event.args.Milliseconds) await sleep(event.args.Milliseconds);
      views.put('shop.Pings', { Part: 1, Slot: 1, offs: event.offset });
    },
  },
};`;

/** `noteField` is the name of the field that a migration renames. */
export function writeApp(folder, noteField = 'Text') {
  mkdirSync(join(folder, 'shop'), { recursive: true });
  writeFileSync(join(folder, 'app.json'), '{"name": "bench/shop"}');
  writeFileSync(join(folder, 'shop/schema.vsql'), schema(noteField));
  writeFileSync(join(folder, 'shop/extensions.mjs'), extensions);
  return folder;
}
