import { expect, onTestFinished } from 'vitest';
import { writeShop } from '../../http/shop.js';
import { hasNginx, startNginx } from '../../support/nginx.js';
import { startApp } from '../../support/server.js';

export const steps = {
  async 'location /backend/'(code, _, context) {
    if (!hasNginx()) context.skip();
    const app = await startApp(writeShop(), { trustProxy: ['loopback'] });
    onTestFinished(() => app.close());
    const nginx = await startNginx(code.replace('http://127.0.0.1:8080', app.url));
    onTestFinished(() => nginx.close());

    const url = `${nginx.url}/backend/api/v2/apps/${app.name}`;
    const document = await (await fetch(`${url}/schemas/shop.Store/roles/shop.Clerk`)).json();
    expect(document.servers).toEqual([{ url: '/backend/api/v2' }]);
    const { wsid, token } = await app.newWorkspace();
    const upload = { method: 'POST', headers: { AccessToken: token }, body: Buffer.alloc(2_000_000) };
    expect((await fetch(`${url}/workspaces/${wsid}/tblobs`, upload)).status).toBe(201);
    const body = JSON.stringify({ subscriptions: [{ entity: 'sys.Heartbeat30', wsid }] });
    const events = (await fetch(`${url}/notifications`, { ...upload, body })).body.getReader();
    expect(Buffer.from((await events.read()).value).toString()).toContain('event: channelID');
    await events.cancel();
  },
};
