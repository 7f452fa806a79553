import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { copyStore, RELEASES, restoreBackup, serveStore } from '../../released/releases.js';
import { veranda } from '../../support/command.js';
import { temporaryFolder } from '../../support/folders.js';
import { startApp } from '../../support/server.js';
import { DIALECT, newStore, storeFlags } from '../../support/stores.js';
import { ask, rowsOf } from '../../v1/reports/shop.js';
import { analyze, MODES, plansOf, report, rowsIn, withoutQuickLimit } from './explain.js';
import { addWorkspace, ORDERS, startWithSmallWorkspaces } from './orders.js';
import { SHAPES } from './shapes.js';

const DAY = 86_400_000;

const seeksIn = (plans) => plans.flatMap(({ seeks }) => seeks);

beforeAll(withoutQuickLimit);

async function expectShapesToUseIndexes(app, store, modes = MODES) {
  for (const [name, { most, expected, send }] of Object.entries(SHAPES)) {
    for (const mode of modes) {
      const all = await plansOf(app.store, async () => expect(await send(store), name).toEqual(expected), mode);
      const plans = all.filter(({ text }) => /_(shop_\w+|directory) /.test(text));
      const message = `${name}, ${mode ?? 'as it ran'}:\n${report(plans)}`;
      expect(plans, name).not.toHaveLength(0);
      expect.soft(rowsIn(plans), message).toBeLessThanOrEqual(most);
      expect.soft(seeksIn(plans), message).not.toContain('a gap');
      expect.soft(seeksIn(plans), message).not.toContain('');
    }
  }
}

describe('in a large workspace among small ones, no read looks at many more rows than it returns', () => {
  let app, owner, small, large;
  beforeAll(async () => {
    ({ app, owner, small } = await startWithSmallWorkspaces());
    // So PostgreSQL caches plans while the tables are nearly empty.
    for (const { send } of DIALECT === 'postgres' ? Object.values(SHAPES) : []) {
      for (let run = 0; run < 6; run++) await send(small);
    }
    large = await addWorkspace(owner, ORDERS);
  });
  afterAll(() => app.close());

  test('without statistics', () => expectShapesToUseIndexes(app, large));

  test('after ANALYZE', async () => {
    await analyze(app.store);
    await expectShapesToUseIndexes(app, large);
  });

  test('after a restore', async () => {
    const [file, store] = [join(temporaryFolder(), 'backup'), await newStore()];
    expect(await veranda(['backup', file, ...storeFlags(app.store)])).toMatchObject({ code: 0 });
    expect(await veranda(['restore', file, ...storeFlags(store)])).toMatchObject({ code: 0 });
    const restored = await startApp(app.folder, { store, clock: app.clock });
    onTestFinished(restored.close);
    const same = Object.assign(restored.workspace(large.wsid, large.token), { regions: large.regions });
    await expectShapesToUseIndexes(restored, same, [undefined]);
  });

  test.runIf(DIALECT === 'postgres')('with statistics from before the workspace', async () => {
    const other = await startWithSmallWorkspaces();
    onTestFinished(other.app.close);
    await analyze(other.app.store);
    await expectShapesToUseIndexes(other.app, await addWorkspace(other.owner, ORDERS));
  });

  test('sys.Journal reads only the events that it is asked for', async () => {
    // No async projector follows this command, so nothing else reads these events meanwhile.
    const addEvent = (workspace) => workspace.command('shop.Fill', { From: 0, Count: 0 });
    await Promise.all(Array.from({ length: 100 }, () => addEvent(small)));
    app.clock.advance(2 * DAY);
    const store = app.workspace(small.wsid, await app.systemToken());
    const { currentWLogOffset: offset } = await addEvent(store);
    const now = app.clock.now();
    for (const range of [
      { From: offset, Till: offset, RangeUnit: 'Offset' },
      { From: now, Till: now },
    ]) {
      const journal = () => rowsOf(ask(store, 'Journal', { ...range, EventTypes: 'all' }, ['Offset']));
      const plans = await plansOf(app.store, async () => expect(await journal()).toEqual([[[[offset]]]]));
      const ofEvents = plans.filter(({ text }) => /_events t0/.test(text));
      expect(rowsIn(ofEvents), report(plans)).toBeGreaterThan(0);
      expect(rowsIn(ofEvents), report(plans)).toBeLessThan(10);
    }
  });

  test("the server's queues and clean-ups read by index", async () => {
    const store = app.workspace(small.wsid, await app.systemToken());
    const queues = ['pending', 'events', 'tasks', 'buckets', 'outcomes', 'subscribers', 'channels', 'uploads'];
    const plans = [];
    const plansFor = (queue) => plans.filter(({ text }) => text.includes(`_${queue} t0`));
    const work = async () => {
      app.clock.advance(DAY);
      for (let turn = 0; turn < 5; turn++) await store.command('shop.Tick');
    };
    await vi.waitFor(
      async () => {
        plans.push(...(await plansOf(app.store, work)));
        expect(queues.filter((queue) => plansFor(queue).length === 0)).toEqual([]);
      },
      { timeout: 30_000, interval: 0 },
    );
    for (const queue of queues) {
      for (const { seeks, plan } of plansFor(queue)) {
        // The next tasks are the first entries of an index.
        if (queue === 'tasks') expect(plan).toMatch(/ i\d+_/);
        else expect(seeks, plan).not.toContainEqual(expect.stringMatching(/^(a gap)?$/));
        expect(plan).not.toMatch(/Sort|TEMP B-TREE/);
      }
    }
  });
});

describe.each(RELEASES)('a store of release %s', (release) => {
  test.each([
    ['as it wrote it', copyStore],
    ['from its backup', restoreBackup],
  ])('%s has its indexes used', async (_, open) => {
    const opened = await open(release);
    const app = await serveStore(release, opened);
    onTestFinished(app.close);
    const store = app.workspace(opened.recording.wsid, opened.recording.tokens.owner);
    const seeksFor = async (query) => seeksIn(await plansOf(app.store, () => store.list('shop.Item', query)));
    expect(await seeksFor({ where: { Stock: 3 } })).toContain('sys_wsid,stock');
    expect(await seeksFor({ where: { Name: { $in: ['a', 'b'] } } })).toContain('sys_wsid,name');
    expect(await seeksFor({ include: 'Parts' })).toContain('sys_wsid,sys_parentid');
  });
});
