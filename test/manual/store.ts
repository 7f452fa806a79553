import { codeWith } from './markdown.js';

export const STORE_SCHEMA = codeWith('README.md', 'WORKSPACE Store');

/** The files of the README's app, in the folder `store`. */
export const storeFiles = (schema = STORE_SCHEMA) => ({
  'store/app.json': codeWith('README.md', '```json'),
  'store/shop/shop.vsql': schema,
});
