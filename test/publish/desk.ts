import { writeApp } from '../support/folders.js';

export const DESK = `
  DESCRIPTOR ();
  PUBLISHED ROLE Agent;
  PUBLISHED ROLE Customer;
  -- Sees every ticket, and more of some.
  ROLE Auditor;

  TABLE Team INHERITS sys.CDoc (Name varchar(40) NOT NULL COLLATE NOCASE, Budget int64, UNIQUE (Name));
  TABLE Ticket INHERITS sys.CDoc (
    Author user NOT NULL DEFAULT CURRENT_USER,
    Opened timestamp NOT NULL DEFAULT NOW,
    Subject varchar(200) NOT NULL,
    Body varchar(5000),
    Status ENUM('open', 'waiting', 'closed') NOT NULL DEFAULT 'open',
    Public bool NOT NULL DEFAULT FALSE,
    Priority ENUM('low', 'high'),
    Labels varchar(30)[],
    Serials int64[],
    Weights float64[],
    Custom json,
    Due date,
    Seen timestamp,
    Hours int32,
    Cost currency,
    Assignee user,
    File blob,
    Team ref(Team) REVERSE Tickets ON DELETE RESTRICT,
    Replies int32 AS COUNT(Notes WHERE NOT Internal),
    Steps TABLE Step (Text varchar NOT NULL),
    SEARCH (Subject, Body)
  );
  TABLE Note INHERITS sys.WDoc (
    Ticket ref(Ticket) NOT NULL REVERSE Notes ON DELETE CASCADE,
    Internal bool NOT NULL DEFAULT FALSE,
    Text varchar
  );
  TABLE Card INHERITS sys.CDoc (
    Owner user NOT NULL DEFAULT CURRENT_USER, Code varchar(20) NOT NULL, Text varchar, UNIQUE (Code)
  );
  TABLE Page INHERITS sys.CDoc (Title varchar NOT NULL, Slug varchar NOT NULL);
  TABLE Visit INHERITS sys.WDoc (Last timestamp NOT NULL DEFAULT NOW ON UPDATE NOW);
  VIEW Workload (
    Kind int32, Author user, Tickets int32, Stage ENUM('early', 'late'), offs int64, PRIMARY KEY ((Kind), Author)
  ) AS RESULT OF CountTickets;

  TYPE Entry (Day date NOT NULL, Amounts int64[]);
  TYPE Sheet (By user NOT NULL DEFAULT CURRENT_USER, At timestamp, Entries Entry[]);
  EXTENSION ENGINE BUILTIN (
    COMMAND Submit(Sheet) RETURNS Sheet;
    SYNC PROJECTOR CountTickets AFTER INSERT ON Ticket INTENTS(sys.View(Workload));
    TRIGGER MakeSlug BEFORE INSERT OR UPDATE ON Page;
  );

  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO Agent;
  GRANT SELECT ON ALL VIEWS TO Agent;
  GRANT EXECUTE ON ALL COMMANDS TO Agent;
  GRANT sys.BLOBUploader TO Agent;

  GRANT SELECT(Author, Subject, Status, Public, Replies) ON TABLE Ticket TO Customer
    WHERE Author = CURRENT_USER -- their own
      OR Public;
  GRANT SELECT(Opened, Body, Hours, File) ON TABLE Ticket TO Customer WHERE Author = CURRENT_USER;
  GRANT INSERT(Subject, Body, Status) ON TABLE Ticket TO Customer WHERE Status = 'waiting';
  GRANT UPDATE(Status) ON TABLE Ticket TO Customer WHERE Author = CURRENT_USER CHECK (Status = 'closed');
  GRANT UPDATE(Subject) ON TABLE Ticket TO Customer WHERE Status = 'open';
  GRANT DEACTIVATE ON TABLE Ticket TO Customer WHERE Author = CURRENT_USER AND Status = 'open';
  GRANT SELECT, INSERT, UPDATE, DEACTIVATE ON TABLE Step TO Customer;
  GRANT SELECT, INSERT(Ticket, Internal, Text) ON TABLE Note TO Customer WHERE VISIBLE(Ticket) AND NOT Internal;
  GRANT SELECT, INSERT, UPDATE ON TABLE Card TO Customer WHERE Owner = CURRENT_USER;
  GRANT INSERT(Title) ON TABLE Page TO Customer;
  GRANT SELECT ON VIEW Workload TO Customer WHERE Author = CURRENT_USER;

  GRANT SELECT(Status, Public) ON TABLE Ticket TO Auditor;
  GRANT SELECT(Subject, Hours, File) ON TABLE Ticket TO Auditor WHERE Status = 'closed';
  GRANT UPDATE(Hours) ON TABLE Ticket TO Auditor WHERE Status = 'closed';
  GRANT SELECT, UPDATE ON TABLE Step TO Auditor;
  GRANT SELECT(Kind, Author) ON VIEW Workload TO Auditor;
  GRANT SELECT(Tickets) ON VIEW Workload TO Auditor WHERE Author = CURRENT_USER;
`;

const extensions = `
export default {
  commands: { Submit: ({ args }) => args },
  projectors: {
    async CountTickets({ event, views }) {
      for (const { record } of event.changes.filter(({ table, isNew }) => isNew && table === 'shop.Ticket')) {
        const key = { Kind: 1, Author: record.Author };
        const row = await views.get('shop.Workload', key);
        views.put('shop.Workload', { ...key, Tickets: (row?.Tickets ?? 0) + 1, offs: event.offset });
      }
    },
  },
  triggers: { MakeSlug: ({ record }) => ({ Slug: record.Title?.toLowerCase() }) },
};
`;

/** Writes an app with row rules, and every type and option of a field. Returns its folder. */
export const writeDesk = (workspace = DESK) => writeApp({ workspace, extensions });
