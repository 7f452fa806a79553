import { PAGE_POLICY } from '../../publish/pages/frame.js';
import { Answer } from '../response/answer.js';

/** One address gives a page or JSON. */
export const VARY = { Vary: 'Accept' };

export function pageAnswer(html: string): Answer {
  const headers = {
    ...VARY,
    'Content-Type': 'text/html; charset=utf-8',
    'Content-Security-Policy': PAGE_POLICY,
    'X-Content-Type-Options': 'nosniff',
  };
  return new Answer(200, headers, html);
}
