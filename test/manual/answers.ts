import { expect } from 'vitest';

const VARYING = [
  [/\b\d{15}\b/g, '<WSID>'],
  [/\b200\d{3}\b/g, '<ID>'],
  [/(?<="(?:currentWLogOffset|offset)":)\d+/g, '<offset>'],
  [/\b[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\b/g, '<UUID>'],
  [/\beyJ(…|[\w.-]+)/g, '<token>'],
];

/** A text without its layout, and without the values that differ from one store to the next. */
export function essenceOf(text) {
  return VARYING.reduce((rest, [pattern, name]) => rest.replace(pattern, name), text).replaceAll(/\s/g, '');
}

export function expectAnswer(answer, shown) {
  expect(essenceOf(answer), answer).toBe(essenceOf(shown));
}

/** Compares what a program has printed with its comments that start with an arrow, if it has any. */
export function expectPrinted(printed, code) {
  const shown = code.match(/(?<=\/\/ → ).*/g);
  if (shown) expectAnswer(printed, shown.join('\n'));
}
