import { PAGE_POLICY } from '../../publish/pages/frame.js';
import { Answer } from '../response/answer.js';

/** What a caller is shown depends on these headers. */
export const VARY = { Vary: 'Accept, Authorization' };

export function pageAnswer(html: string): Answer {
  const headers = {
    ...VARY,
    'Content-Type': 'text/html; charset=utf-8',
    'Content-Security-Policy': PAGE_POLICY,
    'X-Content-Type-Options': 'nosniff',
  };
  return new Answer(200, headers, html);
}
