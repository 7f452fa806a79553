/** A helpdesk that uses all syntax for fields and row rules. */
export const company = `APPLICATION shop();
WORKSPACE Store (
  PUBLISHED ROLE Agent;
  PUBLISHED ROLE Customer;

  TABLE Ticket INHERITS sys.CDoc (
    Author user NOT NULL DEFAULT CURRENT_USER,
    Opened timestamp NOT NULL DEFAULT NOW,
    Changed timestamp NOT NULL DEFAULT NOW ON UPDATE NOW,
    Subject varchar(200) NOT NULL COLLATE NOCASE,
    Body varchar(500000),
    Status ENUM('open', 'waiting', 'closed') NOT NULL DEFAULT 'open',
    Labels varchar(30)[],
    Custom json,
    Due date,
    Reference varchar(20),
    Replies int32 AS COUNT(Notes WHERE NOT Internal),
    Watched bool AS EXISTS(Watchers WHERE Who = CURRENT_USER),
    Hours float64 AS SUM(Efforts.Minutes) / 60.0,
    Late bool AS Due < NOW - 86400000 AND Status NOT IN ('closed'),
    Efforts TABLE Effort (Minutes int32, Topic varchar AS sys.ParentID.Subject),
    UNIQUE NULLS DISTINCT (Reference),
    SEARCH (Subject, Body)
  );
  TABLE Note INHERITS sys.CDoc (
    Ticket ref(Ticket) NOT NULL REVERSE Notes ON DELETE CASCADE,
    Quotes ref(Note) ON DELETE SET NULL,
    Internal bool NOT NULL DEFAULT FALSE,
    Text varchar(65535),
    File blob
  );
  TABLE Watcher INHERITS sys.CDoc (Ticket ref(Ticket) NOT NULL REVERSE Watchers, Who user NOT NULL);
  TYPE Line (Tags ENUM('a', 'b')[] DEFAULT '["a"]');
  TYPE Batch (Lines Line[]);
  EXTENSION ENGINE BUILTIN (TRIGGER Stamp BEFORE INSERT OR UPDATE ON Note STATE(sys.Record(Ticket)));

  GRANT SELECT ON TABLE Ticket TO Customer WHERE sys.IsActive AND (Author = CURRENT_USER OR Watched);
  GRANT INSERT(Subject, Body) ON TABLE Ticket TO Customer;
  GRANT UPDATE(Status) ON TABLE Ticket TO Customer WHERE Author = CURRENT_USER CHECK (Status = 'closed');
  GRANT SELECT, INSERT(Ticket, Text, File) ON TABLE Note TO Customer WHERE VISIBLE(Ticket) AND NOT Internal;
  GRANT SELECT ON TABLE Watcher TO Customer WHERE Ticket.Opened > '2026-01-01T00:00:00Z';
  GRANT SELECT, INSERT, UPDATE, DEACTIVATE ON ALL TABLES TO Agent;
);`;
