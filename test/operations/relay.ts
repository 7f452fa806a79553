import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * Stands between a server and its database for one test, as a network does. While `isSilent` is set nothing gets
 * through. While `losesCommits` is set, a connection breaks just before the answer to a COMMIT.
 */
export async function startRelay(databaseUrl) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port || 5432) };
  const relay = { url: '', isSilent: false, losesCommits: false };
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ ...target, noDelay: true });
    let isCommitting = false;
    near.on('data', (data) => {
      isCommitting = data.includes('COMMIT\0');
      if (!relay.isSilent) far.write(data);
    });
    far.on('data', (data) => {
      if (isCommitting && relay.losesCommits) near.destroy();
      else if (!relay.isSilent) near.write(data);
    });
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(socket.on('error', () => {}).on('close', () => other.destroy()));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  url.host = `127.0.0.1:${server.address().port}`;
  return Object.assign(relay, { url: url.href });
}
