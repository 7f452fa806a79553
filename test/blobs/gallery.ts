import { createCipheriv } from 'node:crypto';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { withStore } from '../../src/storage/open.js';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';

/** The size of the pieces in which BLOBs are stored. */
export const CHUNK = 256 * 1024;
export const HOUR = 3600_000;
export const PICTURE = 'docs/shop.Item/blobs/Picture';

const workspace = `
  ROLE Viewer; ROLE Photographer;
  TABLE Item INHERITS sys.CDoc (Name varchar, Picture blob, Invoice blob, Parts TABLE Part (Photo blob));
  TABLE Brand INHERITS sys.CSingleton (Picture blob);
  TABLE Claim INHERITS sys.ODoc (Proof blob);
  EXTENSION ENGINE WASM (COMMAND File(Claim));
  GRANT SELECT, INSERT, UPDATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  GRANT SELECT(Name, Picture) ON TABLE Item TO Viewer;
  GRANT EXECUTE ON COMMAND File TO Viewer;
  GRANT sys.BLOBUploader TO Photographer;`;

export const writeGallery = (more = '') =>
  writeApp({ workspace: workspace + more, extensions: 'export default { commands: { File() {} } };' });

/** An endless, repeatable supply of bytes that do not compress. Each call gives the next ones. */
export function byteSource(seed = 0) {
  const cipher = createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16));
  return (size) => cipher.update(Buffer.alloc(size));
}

export const bytesOf = (size) => byteSource(size)(size);

export const upload = (client, path, body, headers = {}) => client.send('POST', path, { body, headers });

export const uploadId = async (client, path = PICTURE, body = bytesOf(10), headers = {}) =>
  (await ok(upload(client, path, body, headers))).BlobID;

/** Puts a BLOB into a new item, and returns the path at which it is read. */
export async function addPicture(client, body, headers = {}) {
  const Picture = await uploadId(client, PICTURE, body, headers);
  return `docs/shop.Item/${await client.create('shop.Item', { Picture })}/blobs/Picture`;
}

/** Uploads a temporary BLOB, and returns the path at which it is read. */
export const addTemporary = async (client, body, headers = {}) =>
  `tblobs/${(await ok(upload(client, 'tblobs', body, headers))).blobSUUID}`;

/** An upload whose body the test writes. `answer` has the status and the JSON, or nothing if the connection broke. */
export function startUpload(client, path, headers = {}) {
  const outgoing = request(`${client.url}/${path}`, {
    method: 'POST',
    agent: false,
    headers: { Authorization: `Bearer ${client.token}`, Connection: 'keep-alive', ...headers },
  });
  const answer = new Promise((resolve) => {
    outgoing.on('error', () => resolve(undefined));
    outgoing.on('response', async (incoming) =>
      resolve({ status: incoming.statusCode, body: JSON.parse(await text(incoming)) }),
    );
  });
  outgoing.flushHeaders();
  return Object.assign(outgoing, { answer });
}

/** How many rows of BLOB storage a workspace has. */
export function storedOf(store, wsid) {
  return withStore(store, 'visit', (opened) =>
    opened.snapshot(async (snapshot) => {
      const counts = { blobs: 0, uploads: 0, chunks: 0 };
      for (const relation of snapshot
        .apps()
        .get('acme/store')
        .relations.filter(({ name }) => name in counts)) {
        for await (const rows of snapshot.scan(relation)) {
          counts[relation.name] += rows.filter((row) => row.wsid === wsid).length;
        }
      }
      return counts;
    }),
  );
}

export const NOTHING = { blobs: 0, uploads: 0, chunks: 0 };
export const PATIENT = { timeout: 20_000 };
