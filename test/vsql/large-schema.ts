import { times } from './compiling.js';

const core = `
-- What every site of the chain has.
ABSTRACT WORKSPACE Site (
  PUBLISHED ROLE Staff;
  ROLE Manager;
  GRANT Staff TO Manager;
  TYPE Address (Street varchar(100), Country varchar(2) DEFAULT 'NL' CHECK '^[A-Z]{2}$');
  ABSTRACT TABLE Named INHERITS sys.CDoc (Name varchar NOT NULL, UNIQUE (Name));
  ABSTRACT TABLE Counted INHERITS sys.CRecord (Qty int32 NOT NULL CHECK (Qty BETWEEN 1 AND 99));
  TABLE Supplier INHERITS Named (Address, Email varchar VERIFIABLE);
  RATE Busy Calls PER MINUTE PER WORKSPACE PER SUBJECT;
);
DECLARE Calls int32 DEFAULT 600;
EXTENSION ENGINE WASM (FUNCTION IsBarcode(Code text) RETURNS boolean);`;

const department = (id: string) => `
  /* Department ${id}. */
  TAG Tag${id} FEATURE 'Department ${id}';
  TABLE Article${id} INHERITS core.Named (
    -- As printed on the shelf.
    Price currency NOT NULL DEFAULT 0,
    Code varchar(13) CHECK (core.IsBarcode(Code) OR Code IS NULL),
    Supplier ref(core.Supplier),
    Photo blob,
    Parts TABLE Part${id} INHERITS core.Counted (
      Article ref(Article${id}) NOT NULL
    ) WITH Tags=(Tag${id}),
    INDEX (Price, Name)
  ) WITH Comment='An article', Tags=(Tag${id});
  TABLE Bill${id} INHERITS sys.WDoc (Opened timestamp, Paid bool, core.Address);
  TABLE Sale${id} INHERITS sys.ODoc (
    Bill ref(Bill${id}),
    Lines TABLE SaleLine${id} (Article ref(Article${id}), Qty int16)
  );
  TYPE Period${id} (Year int32 NOT NULL, Where core.Address);
  VIEW Totals${id} (
    Year int32, Day int16, Sum money, offs int64,
    PRIMARY KEY ((Year), Day)
  ) AS RESULT OF Count${id} WITH Tags=(Tag${id});
  EXTENSION ENGINE BUILTIN (
    COMMAND Sell${id}(Sale${id}) STATE(sys.Record(Bill${id})) RETURNS Bill${id} WITH Tags=(Tag${id});
    QUERY Report${id}(Period${id}) STATE(sys.View(Totals${id})) RETURNS any;
    PROJECTOR Count${id} AFTER EXECUTE ON Sell${id} OR AFTER UPDATE ON (sys.WRecord)
      INTENTS(sys.View(Totals${id}));
  );
  LIMIT Limit${id} ON EACH COMMAND WITH TAG Tag${id} WITH RATE core.Busy;
  GRANT SELECT(Name, Price) ON TABLE Article${id} TO core.Staff;
  GRANT ALL ON ALL TABLES WITH TAG Tag${id} TO core.Manager;
  GRANT EXECUTE ON ALL COMMANDS TO core.Staff;`;

const importing = (name: string, body: string) => `IMPORT SCHEMA 'example.org/base/v2' AS core;
ABSTRACT WORKSPACE ${name} INHERITS core.Site (${body}
);`;

/** Four packages with a diamond of workspaces, and 66 lines for each unit of `size`. */
export function largeSchema(size: number) {
  return {
    v2: core,
    food: importing(
      'Food',
      times(size, (index) => department(`F${index}`), ''),
    ),
    tools: importing(
      'Tools',
      times(size, (index) => department(`T${index}`), ''),
    ),
    shop: `IMPORT SCHEMA 'example.org/base/v2' AS core;
IMPORT SCHEMA 'example.org/food';
IMPORT SCHEMA 'example.org/tools';
APPLICATION chain (USE core; USE food; USE tools);
WORKSPACE Store INHERITS food.Food, tools.Tools (
  DESCRIPTOR (core.Address);
  REVOKE UPDATE(Price) ON TABLE food.ArticleF0 FROM core.Manager;
);
ALTER WORKSPACE sys.UserProfileWS (USE WORKSPACE Store);
ALTER WORKSPACE sys.AppWorkspaceWS (
  EXTENSION ENGINE BUILTIN (JOB Nightly '0 3 * * *' STATE(sys.Http) INTENTS(sys.SendMail));
);`,
  };
}
