import { startSignedInGuide } from '../../guide.js';

export { steps } from '../../guide.js';

export const start = () => startSignedInGuide('docs/guides/many-to-many.md');
