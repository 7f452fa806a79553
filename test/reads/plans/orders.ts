/** An app with indexes of each kind, and the data for it. */
import { createChild } from '../../support/client.js';
import { writeApp } from '../../support/folders.js';
import { startApp } from '../../support/server.js';

export const ORDERS = 6000;
const SMALL_WORKSPACES = 12;
const PER_COMMAND = 250;

const workspace = `
  TABLE Region INHERITS sys.CDoc (Name varchar, INDEX (Name));
  TABLE Customer INHERITS sys.CDoc (Name varchar, Age int32, Region ref(Region), INDEX (Name), INDEX (Age));
  TABLE Agent INHERITS sys.CDoc (Name varchar, INDEX (Name));
  TABLE Order INHERITS sys.CDoc (
    No int32 NOT NULL, Day int32, Price float64, Status varchar, Points int32, Late bool, Code varchar, Note varchar,
    Customer ref(Customer), Payer ref(Customer, Agent), Region ref(Region), Lines TABLE Line (Qty int32),
    UNIQUE (Code), INDEX (Day), INDEX (Price), INDEX (Status), INDEX (Points), INDEX (Late), INDEX (Region, Day)
  );
  VIEW Orders (Part int32, No int32, Day int32, PRIMARY KEY ((Part), No)) AS RESULT OF Copy;
  TYPE Span (From int32, Count int32, First int64);
  EXTENSION ENGINE BUILTIN (
    COMMAND Fill(Span);
    COMMAND Tick;
    SYNC PROJECTOR Copy AFTER EXECUTE ON Fill INTENTS(sys.View(Orders));
    PROJECTOR Follow AFTER EXECUTE ON Tick;
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

/** Days and statuses follow the IDs, as in real data, so that the rows which a filter wants are the table's last. */
function orderAt(No) {
  return {
    No,
    Day: Math.floor(No / 10),
    Price: (No * 7919) % 6000,
    Status: No >= 5995 ? 'stuck' : No >= 4000 ? (No % 2 ? 'open' : 'sent') : 'done',
    Points: No >= 5990 ? (No % 2 ? 0 : undefined) : No + 1,
    Late: No % 1000 === 999,
    Code: `code ${No}`,
    Note: `note ${No % 2}`,
  };
}

const extensions = `
  const orderAt = ${orderAt};
  export default {
    commands: {
      Tick() {},
      Fill({ args: { From, Count, First }, records }) {
        let Customer, Agent;
        for (let No = From; No < From + Count; No++) {
          const Region = Number(First) + Math.floor(No / 2000);
          if (No % 2 === 0) Customer = records.create('shop.Customer', { Name: 'name ' + No / 2, Age: No / 2, Region });
          if (No % 1000 === 0) Agent = records.create('shop.Agent', { Name: 'name ' + (No + 998) / 2 });
          const Payer = No % 1000 === 0 ? Agent : Customer;
          records.create('shop.Order', { ...orderAt(No), Customer, Payer, Region, Lines: [{ Qty: No }] });
        }
      },
    },
    projectors: {
      Follow() {},
      Copy({ event: { args }, views }) {
        for (let No = args.From; No < args.From + args.Count; No++)
          views.put('shop.Orders', { Part: No % 3, No, Day: orderAt(No).Day });
      },
    },
  };`;

/** Each order of a large workspace, with what its refs lead to. */
export const MODEL = Array.from({ length: ORDERS }, (_, No) => ({
  ...orderAt(No),
  Part: No % 3,
  'Customer.Name': `name ${Math.floor(No / 2)}`,
  'Customer.Age': Math.floor(No / 2),
  'Payer.Name': `name ${No % 1000 === 0 ? (No + 998) / 2 : Math.floor(No / 2)}`,
  'Region.Name': `region ${Math.floor(No / 2000)}`,
  'Customer.Region.Name': `region ${Math.floor(No / 2000)}`,
}));

/** Gives a new workspace this many orders. */
export async function addWorkspace(owner, orders) {
  const store = await createChild(owner.profile, 'shop.StoreDescriptor');
  store.regions = [];
  for (const index of [0, 1, 2]) store.regions.push(await store.create('shop.Region', { Name: `region ${index}` }));
  for (let From = 0; From < orders; From += PER_COMMAND) {
    await store.command('shop.Fill', { From, Count: Math.min(PER_COMMAND, orders - From), First: store.regions[0] });
  }
  return store;
}

export async function startWithSmallWorkspaces() {
  const app = await startApp(writeApp({ workspace, extensions }));
  const owner = await app.user();
  const small = await Promise.all(Array.from({ length: SMALL_WORKSPACES }, () => addWorkspace(owner, 1)));
  return { app, owner, small: small[0] };
}
