import { expect } from 'vitest';
import { steps as guideSteps, startGuide } from '../../guide.js';

export const start = () => startGuide('docs/guides/own-rows.md');

export const steps = {
  /** These blocks show refusals, which otherwise make curl fail. */
  async '[.status, .code]'(code, { terminal }) {
    await terminal.run(code.replaceAll(/^curl(?=.*\.status)/gm, 'curl --no-fail-with-body'));
  },
  ...guideSteps,
};

export const afterwards = {
  async 'a friend sees a shared order with its messages, and cannot pass it on'({ app }) {
    const store = await app.newWorkspace();
    const [buyer, friend] = await Promise.all([app.member(store, 'shop.Customer'), app.member(store, 'shop.Customer')]);
    const Order = await buyer.create('shop.Order', { Wish: 'Tea' });
    await buyer.create('shop.Message', { Order, Text: 'Green, please' });
    expect(await friend.list('shop.Message')).toEqual([]);
    const share = { Order, Friend: friend.user.profileWSID };
    await buyer.create('shop.Share', share);
    expect(await friend.list('shop.Order', { keys: 'Wish,Status' })).toEqual([{ Wish: 'Tea' }]);
    expect(await friend.list('shop.Message')).toHaveLength(1);
    expect((await friend.post('docs/shop.Share', share)).body.code).toBe('rule_not_met');
  },
};
