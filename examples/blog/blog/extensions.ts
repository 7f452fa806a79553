import type { Extensions } from './extensions.gen.js';

const MAX_SLUG_CHARACTERS = 60;

/** "Crème brûlée, twice!" gives "crème-brûlée-twice". */
function slugOf(title: string): string {
  const start = [...title.toLowerCase()].slice(0, MAX_SLUG_CHARACTERS).join('');
  return start.match(/[\p{L}\p{M}\p{N}]+/gu)?.join('-') ?? 'article';
}

export default {
  triggers: {
    async MakeSlug({ record, before, uniques }) {
      if (!record.Title || record.Title === before?.Title) return;
      const id = record['sys.ID'];
      const isTaken = async (Slug: string) => ((await uniques.find('blog.Article', { Slug })) ?? id) !== id;
      let slug = slugOf(record.Title);
      while (await isTaken(slug)) slug += `-${id}`;
      record.Slug = slug;
    },
  },
} satisfies Extensions;
