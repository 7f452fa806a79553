import { writeApp } from '../support/folders.js';

export const MARKUP = '<img src=x id=injected> <b>bold</b> **strong** [link](/away) </script><i>&amp;</i>';

const workspace = `
  DESCRIPTOR (Motto varchar);

  -- What is on offer.
  TAG MenuTag FEATURE 'Menu';
  -- Taking orders and counting them.
  TAG SalesTag FEATURE 'Sales';

  -- Reads the menu, without what it costs us.
  PUBLISHED ROLE Guest;
  -- Takes orders and keeps the tables.
  PUBLISHED ROLE Waiter;
  -- A waiter who may not see tips or change prices.
  ROLE Trainee;
  -- Runs the place.
  ROLE Manager;
  -- Has grants that are too narrow to be of much use.
  ROLE Clerk;
  -- ${MARKUP}
  PUBLISHED ROLE Marked;

  -- A section of the menu.
  TABLE Category INHERITS sys.CDoc (Name varchar(40) NOT NULL, Position int16, UNIQUE (Name)) WITH Tags=(MenuTag);
  TABLE Supplier INHERITS sys.CDoc (Name varchar NOT NULL, Email varchar VERIFIABLE, Logo blob);
  -- Something that can be ordered.
  TABLE Article INHERITS sys.CDoc (
    -- As printed on the menu.
    Name varchar(80) NOT NULL,
    Price currency NOT NULL,
    Cost currency,
    Stock int32 NOT NULL DEFAULT 5,
    Code varchar(8) CHECK '^[A-Z]+$',
    Photo bytes(30),
    -- How it looks on the plate.
    Picture blob,
    Weight float32,
    Category ref(Category),
    Source ref(Supplier, Category),
    Related ref,
    Variants TABLE Variant (
      Label varchar NOT NULL,
      Surcharge currency,
      Picture blob,
      Notes TABLE VariantNote (Text varchar)
    ) WITH Tags=(MenuTag)
  ) WITH Tags=(MenuTag);
  TABLE Settings INHERITS sys.CSingleton (Currency varchar(3) NOT NULL, Open bool, Banner blob);
  TABLE Seat INHERITS sys.WDoc (Number int8 NOT NULL, Since timestamp, Kind qname, Favourite ref(Article) NOT NULL);
  TABLE Unused INHERITS sys.CRecord (Text varchar);
  -- ${MARKUP}
  TABLE Poster INHERITS sys.CDoc (
    -- ${MARKUP}
    Text varchar
  );
  -- What a table has ordered.
  TABLE Order INHERITS sys.ODoc (
    Year int32 NOT NULL,
    Month int32 NOT NULL,
    Tip currency,
    Signature blob,
    ReceiptTo varchar VERIFIABLE,
    Lines TABLE OrderLine (Article ref(Article) NOT NULL, Qty int32 NOT NULL)
  ) WITH Tags=(SalesTag);

  -- Orders by month.
  VIEW Sales (
    Year int32, Month int32, Orders int32, Tips currency, Digest bytes, Note varchar, Kind qname, Best ref(Article),
    offs int64,
    PRIMARY KEY ((Year), Month)
  ) AS RESULT OF CountSales WITH Tags=(SalesTag);

  VIEW Turns (Year int32, Seat int32, offs int64, PRIMARY KEY ((Year), Seat)) AS RESULT OF CountSales;

  TYPE Reason (Text varchar NOT NULL);
  TYPE RestockParams (Item ref(Article) NOT NULL, Qty int32 NOT NULL, Why Reason);
  TYPE Secret (Pin varchar(4) NOT NULL, Witness varchar VERIFIABLE);
  TYPE Level (Stock int32 NOT NULL);
  TYPE YearParams (Year int32 NOT NULL, Limit int32);
  TYPE MonthTotal (Month int32 NOT NULL, Orders int32, Digest bytes, Kind qname, Best ref(Article), Why Reason);
  TYPE Both (Text varchar, Data bytes);

  EXTENSION ENGINE BUILTIN (
    -- Sends an order to the kitchen.
    COMMAND PlaceOrder(Order) WITH Tags=(SalesTag);
    COMMAND Restock(RestockParams, UNLOGGED Secret) RETURNS Level WITH Tags=(MenuTag);
    COMMAND CreateCategory RETURNS Category WITH Tags=(MenuTag);
    COMMAND Import(sys.Raw) RETURNS any;
    COMMAND Mirror(Both) RETURNS Both;
    COMMAND Login(any);
    -- The orders of each month of a year.
    QUERY SalesOfYear(YearParams) RETURNS MonthTotal WITH Tags=(SalesTag);
    QUERY Reflect(Both) RETURNS Both;
    QUERY Shout(sys.Raw) RETURNS sys.Raw;
    QUERY Hours RETURNS any;
    QUERY Ping RETURNS void;
    SYNC PROJECTOR CountSales AFTER EXECUTE ON PlaceOrder INTENTS(sys.View(Sales, Turns));
  );

  RATE Often 1000 PER HOUR PER WORKSPACE PER SUBJECT;
  LIMIT Orders ON COMMAND PlaceOrder WITH RATE Often;

  GRANT EXECUTE ON QUERY Hours TO sys.Anonymous;
  GRANT EXECUTE ON QUERY Ping TO sys.AuthenticatedUser;
  GRANT SELECT ON TABLE Poster TO Marked;

  GRANT SELECT ON TABLE Category TO Guest;
  GRANT SELECT(Name, Price, Picture, Category, Source) ON TABLE Article TO Guest;
  GRANT SELECT ON TABLE Variant TO Guest;

  GRANT Guest TO Waiter;
  GRANT UPDATE(Stock, Price) ON TABLE Article TO Waiter;
  GRANT SELECT, INSERT, UPDATE, DEACTIVATE ON TABLE Seat TO Waiter;
  GRANT SELECT ON TABLE Order TO Waiter;
  GRANT SELECT ON TABLE OrderLine TO Waiter;
  GRANT SELECT ON VIEW Sales TO Waiter;
  GRANT EXECUTE ON COMMAND PlaceOrder TO Waiter;
  GRANT EXECUTE ON QUERY SalesOfYear TO Waiter;
  GRANT Waiter TO Trainee;
  GRANT sys.BLOBUploader TO Waiter;

  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO Manager;
  GRANT SELECT ON ALL VIEWS TO Manager;
  GRANT EXECUTE ON ALL COMMANDS TO Manager;
  GRANT EXECUTE ON ALL QUERIES TO Manager;
  GRANT EXECUTE ON COMMAND sys.CUD TO Manager;
  GRANT sys.WorkspaceOwner TO Manager;

  GRANT INSERT(Name, Price), SELECT(Source) ON TABLE Article TO Clerk;
  GRANT INSERT(Position), SELECT(Position), ACTIVATE ON TABLE Category TO Clerk;
  GRANT SELECT(Logo), DEACTIVATE ON TABLE Supplier TO Clerk;
  GRANT INSERT(Label) ON TABLE Variant TO Clerk;
  GRANT SELECT(Orders) ON VIEW Sales TO Clerk;
  GRANT EXECUTE ON QUERY sys.DownloadBLOBAuthnz TO Clerk;

  REVOKE EXECUTE ON COMMAND sys.RegisterTempBLOB1d FROM Trainee;
  REVOKE SELECT(Tip, Signature) ON TABLE Order FROM Trainee;
  REVOKE SELECT(Tips) ON VIEW Sales FROM Trainee;
  REVOKE UPDATE(Price) ON TABLE Article FROM Trainee;
  REVOKE DEACTIVATE ON TABLE Seat FROM Trainee;
  REVOKE EXECUTE ON QUERY SalesOfYear FROM Trainee;
  REVOKE SELECT(sys.QName) ON TABLE Category FROM Clerk;
  REVOKE SELECT(sys.QName) ON TABLE Supplier FROM Clerk;
`;

const outside = `
-- ${MARKUP}
WORKSPACE Kiosk (PUBLISHED ROLE Visitor);
-- Bookkeeping, for staff only.
WORKSPACE BackOffice (ROLE Accountant);
`;

const extensions = `
export default {
  commands: {
    PlaceOrder() {},
    async Restock({ args, records }) {
      const item = await records.get('shop.Article', args.Item);
      records.update('shop.Article', args.Item, { Stock: item.Stock + args.Qty });
      return { Stock: item.Stock + args.Qty };
    },
    CreateCategory: ({ records }) => records.get('shop.Category', records.create('shop.Category', { Name: 'New' })),
    Import: ({ args }) => ({ length: args.Body.length }),
    Mirror: ({ args }) => ({ Text: args.Text }),
    Login() {},
  },
  queries: {
    async *SalesOfYear({ args, views }) {
      for await (const { Month, Orders, Best } of views.read('shop.Sales', { Year: args.Year })) {
        yield { Month, Orders, Best, Why: { Text: 'counted' } };
      }
    },
    Reflect: ({ args }) => [{ Text: args.Text }],
    Shout: ({ args }) => [{ Body: args.Body.toUpperCase() }],
    Hours: () => [{ from: 9, till: 22 }],
    Ping() {},
  },
  projectors: {
    async CountSales({ event: { args, offset }, views }) {
      const key = { Year: args.Year, Month: args.Month };
      const row = await views.get('shop.Sales', key);
      views.put('shop.Sales', { ...key, Orders: (row?.Orders ?? 0) + 1, Best: args.Lines[0]?.Article, offs: offset });
      views.put('shop.Turns', { Year: args.Year, Seat: 1, offs: offset });
    },
  },
};
`;

/** Writes an app with every kind of resource, field grants, revokes and inherited roles. Returns its folder. */
export const writeBistro = () => writeApp({ workspace, outside, extensions });
