import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { veranda } from '../support/command.js';
import { openChannel } from '../support/events.js';
import { startMailServer } from '../support/mail.js';
import { storeFlags } from '../support/stores.js';
import { copyStore, fileOf, RELEASES, restoreBackup, serveStore } from './releases.js';
import { replay, resend } from './replay.js';

describe.each(RELEASES)('release %s', (release) => {
  describe.each([
    ['its database', copyStore],
    ['its backup', restoreBackup],
  ])('%s', (_source, open) => {
    let app, mail, recording;

    beforeAll(async () => {
      const opened = await open(release);
      recording = opened.recording;
      mail = await startMailServer();
      app = await serveStore(release, opened, { smtp: mail.url });
    });
    afterAll(async () => {
      await app?.close();
      await mail?.close();
    });

    test('answers as it did, to the passwords, tokens and cursors of that time', async () => {
      await replay(app, recording, [...recording.reads, ...recording.views]);
    });

    test('still hides the fields that a role may not read', async () => {
      const restricted = recording.reads.filter(({ hidden }) => hidden);
      expect(restricted).not.toHaveLength(0);
      for (const exchange of restricted) {
        const { status, text } = await resend(app, recording, exchange);
        expect(status).toBe(200);
        for (const field of exchange.hidden) expect(text).not.toContain(field);
      }
    });

    test('tells a new subscriber the offset that a view had reached', async () => {
      const { wsid, tokens, views } = recording;
      const { results } = views.find(({ path }) => path.includes('shop.Sales')).answer.json;
      const channel = await openChannel(app.api(tokens.owner), [{ entity: 'shop.Sales', wsid }]);
      onTestFinished(channel.close);
      expect(await channel.update()).toMatchObject({ wsid, offset: Math.max(...results.map(({ offs }) => offs)) });
    });

    test('sends the mail and projects the events that were waiting', async () => {
      const { to, ...content } = recording.queuedMail;
      expect(await mail.take(to)).toMatchObject(content);
      await replay(app, recording, recording.backlog);
    });

    // It comes last, since it changes what the others read.
    test('takes writes where it left off, with its uniques, ETags, retries, rates and invitations', async () => {
      await replay(app, recording, recording.writes);
      expect(app.logs.filter(({ level }) => level === 'error')).toEqual([]);
    });
  });

  test('views that are rebuilt from its event log come out as they were', async () => {
    const opened = await copyStore(release);
    const { store, recording } = opened;
    const views = recording.views.map(({ path }) => /views\/([\w.]+)/.exec(path)[1]);
    const rebuild = ['migrate', fileOf(release, 'app'), '--rebuild', views.join(), '--yes', ...storeFlags(store)];
    const { code, stdout, stderr } = await veranda(rebuild);
    expect(code, stderr).toBe(0);
    for (const view of views) expect(stdout).toContain(view);

    const app = await serveStore(release, opened);
    onTestFinished(app.close);
    await replay(app, recording, recording.views);
  });
});
