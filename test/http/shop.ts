import { writeApp } from '../support/folders.js';

const workspace = `
  PUBLISHED ROLE Clerk;
  TABLE Maker INHERITS sys.CDoc (Name varchar, Terms varchar);
  TABLE Item INHERITS sys.CDoc (Name varchar, Cost int32, Maker ref(Maker), Picture blob);
  EXTENSION ENGINE WASM (COMMAND Ping());
  RATE Once 1 PER HOUR PER IP;
  LIMIT Pings ON COMMAND Ping WITH RATE Once;
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON COMMAND Ping TO sys.WorkspaceOwner;
  GRANT SELECT(Name, Maker) ON TABLE Item TO Clerk;
  GRANT SELECT(Name) ON TABLE Maker TO Clerk;`;

/** An app whose clerks see less than its owners. */
export const writeShop = () => writeApp({ workspace, extensions: 'export default { commands: { Ping() {} } };' });

/** A picture of one pixel. */
export const PIXEL = Buffer.from(
  'GIF89a\x01\0\x01\0\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;',
  'latin1',
);
