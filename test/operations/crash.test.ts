import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newStore } from '../support/stores.js';
import { audit, foundBank, serveBank, startLoad } from './bank.js';

const KILLS = 20;

test(`${KILLS} kills under concurrent writes lose nothing acknowledged and leave no half command`, async () => {
  const bank = await foundBank(await newStore());
  let cutOff = 0;
  for (const acknowledgements of fc.sample(fc.noBias(fc.integer({ min: 1, max: 60 })), { seed: 7, numRuns: KILLS })) {
    const server = await serveBank(bank);
    const load = startLoad([server], bank);
    await load.after(acknowledgements);
    const killed = server.stop('SIGKILL');
    await Promise.all([killed, load.stop()]);
    expect(load.failures).toEqual([]);
    cutOff += load.cutOff;
  }
  expect(cutOff, 'requests that were under way at a kill').toBeGreaterThan(KILLS);
  await audit(await serveBank(bank), bank);
}, 240_000);
