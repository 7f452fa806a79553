/** A helpdesk whose schema uses every kind of rule, with a staff member and two customers. */
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  PUBLISHED ROLE Agent;
  PUBLISHED ROLE Customer;
  TABLE Ticket INHERITS sys.CDoc (
    Author user NOT NULL DEFAULT CURRENT_USER,
    Opened timestamp NOT NULL DEFAULT NOW,
    Changed timestamp NOT NULL DEFAULT NOW ON UPDATE NOW,
    Subject varchar(200) NOT NULL COLLATE NOCASE,
    Body varchar(5000),
    Status ENUM('open', 'waiting', 'closed') NOT NULL DEFAULT 'open',
    Hours int32,
    Due date,
    Reference varchar(20),
    Steps TABLE Step (Text varchar, Checks TABLE Mark (Text varchar)),
    Replies int32 AS COUNT(Notes WHERE NOT Internal),
    Watched bool AS EXISTS(Watchers WHERE Who = CURRENT_USER),
    Late bool AS Due < NOW,
    UNIQUE NULLS DISTINCT (Reference),
    SEARCH (Subject, Body)
  );
  TABLE Note INHERITS sys.CDoc (
    Ticket ref(Ticket) NOT NULL REVERSE Notes ON DELETE CASCADE,
    Internal bool NOT NULL DEFAULT FALSE,
    Text varchar(1000),
    File blob
  );
  TABLE Watcher INHERITS sys.CDoc (
    Ticket ref(Ticket) NOT NULL REVERSE Watchers,
    Who user NOT NULL DEFAULT CURRENT_USER,
    UNIQUE (Ticket, Who)
  );
  TABLE Team INHERITS sys.CDoc (Name varchar);
  TABLE Seat INHERITS sys.CDoc (Team ref(Team) NOT NULL REVERSE Seats, Who user NOT NULL, Votes int32);
  TYPE About (Ticket ref(Ticket), Text varchar);
  EXTENSION ENGINE BUILTIN (COMMAND Touch(About));

  GRANT SELECT(Author, Subject, Status, Replies, Watched, Late, Opened, Changed) ON TABLE Ticket TO Customer
    WHERE sys.IsActive AND (Author = CURRENT_USER OR Watched);
  GRANT SELECT(Body, Hours) ON TABLE Ticket TO Customer WHERE sys.IsActive AND Author = CURRENT_USER;
  GRANT INSERT(Subject, Body) ON TABLE Ticket TO Customer;
  GRANT UPDATE(Status) ON TABLE Ticket TO Customer WHERE Author = CURRENT_USER CHECK (Status = 'closed');
  GRANT UPDATE(Subject) ON TABLE Ticket TO Customer WHERE Status = 'open';
  GRANT DEACTIVATE ON TABLE Ticket TO Customer WHERE Author = CURRENT_USER AND Replies = 0;
  GRANT SELECT, INSERT, UPDATE ON TABLE Step TO Customer;
  GRANT SELECT, UPDATE ON TABLE Mark TO Customer;
  GRANT SELECT, INSERT(Ticket, Text, File) ON TABLE Note TO Customer WHERE VISIBLE(Ticket) AND NOT Internal;
  GRANT SELECT, INSERT ON TABLE Watcher TO Customer WHERE VISIBLE(Ticket);
  GRANT SELECT ON TABLE Team TO Customer;
  GRANT SELECT, INSERT ON TABLE Seat TO Customer WHERE EXISTS(Team.Seats WHERE Who = CURRENT_USER);
  GRANT UPDATE(Team, Votes) ON TABLE Seat TO Customer
    CHECK (EXISTS(Team.Seats WHERE Who = CURRENT_USER) AND SUM(Team.Seats.Votes) <= 10);
  GRANT DEACTIVATE ON TABLE Seat TO Customer WHERE COUNT(Team.Seats) > 1;
  GRANT EXECUTE ON COMMAND Touch TO Customer;
  GRANT EXECUTE ON COMMAND sys.CUD TO Customer;
  GRANT EXECUTE ON QUERY sys.Journal TO Customer;
  GRANT EXECUTE ON QUERY sys.DownloadBLOBAuthnz TO Customer;
  GRANT sys.BLOBUploader TO Customer;
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO Agent;
  GRANT INSERT(Who) ON TABLE Watcher TO Agent;`;

export const startDesk = () =>
  startApp(writeApp({ workspace, extensions: 'export default { commands: { Touch() {} } };' }));

export async function newDesk(app) {
  const company = await app.newWorkspace();
  const [agent, ann, bob] = await Promise.all(
    ['Agent', 'Customer', 'Customer'].map((role) => app.member(company, `shop.${role}`)),
  );
  return { agent, ann, bob };
}
