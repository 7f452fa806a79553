import { expect } from 'vitest';
import { startSignedInGuide } from '../../guide.js';

export { steps } from '../../guide.js';

export const start = () => startSignedInGuide('docs/guides/search.md');

export const afterwards = {
  async 'words are folded and split as the table says'({ app }) {
    const store = await app.newWorkspace();
    const titles = { strasse: 'Straße', елка: 'Ёлка', 'com ada example': 'ada@example.com', 東京: '東京の天気' };
    for (const Title of Object.values(titles)) await store.create('shop.Book', { Title });
    for (const [search, Title] of Object.entries(titles)) {
      expect(await store.list('shop.Book', { search, keys: 'Title' })).toEqual([{ Title }]);
    }
  },
};
