/** How the model compares, folds and calculates. `undefined` is an unset value, and NULL. */
export const NOW = Date.UTC(2030, 0, 15, 12);
export const DAY = 86_400_000;

export const dayOf = (time) => new Date(time).toISOString().slice(0, 10);
export const fold = (text) => text.normalize('NFD').replaceAll(/\p{M}/gu, '').toLowerCase();
export const wordsOf = (text) => fold(text).match(/[\p{L}\p{N}]+/gu) ?? [];

export const unlessEmpty = (type, value) =>
  value === null || value === '' || (type === 'ref' && value === 0) ? undefined : value;

/** Negative, 0 or positive. An unset value is the lowest. */
export function compare(type, left, right) {
  if (left === undefined || right === undefined) return (left !== undefined) - (right !== undefined);
  if (typeof left !== 'string') return left < right ? -1 : left > right ? 1 : 0;
  const bytes = (text) => Buffer.from(type === 'nocase' ? fold(text) : text);
  return Buffer.compare(bytes(left), bytes(right));
}

export const within = (bits, value) => (BigInt.asIntN(bits, BigInt(value)) === BigInt(value) ? value : undefined);

export const sumOf = (type, values) =>
  type === 'float64'
    ? values.reduce((sum, value) => sum + value, 0)
    : values.reduce((sum, value) => sum + BigInt(value), 0n);

const OPERATIONS = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
};

const isModerate = (value) => value === 0 || (Math.abs(value) <= 1e150 && Math.abs(value) >= 1e-150);

export function calculate(type, operator, left, right) {
  if (left === undefined || right === undefined) return undefined;
  if ('/%'.includes(operator) && Number(right) === 0) return undefined;
  if (type !== 'float64') return within(64, OPERATIONS[operator](BigInt(left), BigInt(right)));
  const operands = [Number(left), Number(right)];
  return operands.every(isModerate) ? OPERATIONS[operator](...operands) : undefined;
}
