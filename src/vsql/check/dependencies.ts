import type { Place, Report } from '../diagnostics.js';
import { MAX_NESTING } from '../syntax/cursor.js';
import type { Entry } from './program.js';

/**
 * Remembers a computation that follows bases or field sets by calling itself. A cycle, or a chain longer than
 * `MAX_NESTING`, is reported at the reference `from` and gives `undefined`.
 */
export function followOnce<Key extends Entry, Value>(
  report: Report,
  verb: string,
  compute: (entry: Key) => Value,
): (entry: Key, from?: Place) => Value | undefined {
  const known = new Map<Key, { value: Value; height: number }>();
  const path: { entry: Key; height: number }[] = [];
  return (entry, from = entry.node.id) => {
    const cycleStart = path.findIndex((step) => step.entry === entry);
    if (cycleStart >= 0) {
      const names = [...path.slice(cycleStart).map((step) => step.entry.name), entry.name];
      return report.error(from, `${entry.name} ${verb} itself`, `The cycle is ${names.join(' → ')}.`);
    }
    let result = known.get(entry);
    if (!result && path.length <= MAX_NESTING) {
      const step = { entry, height: 0 };
      path.push(step);
      result = { value: compute(entry), height: step.height };
      path.pop();
      known.set(entry, result);
    }
    const caller = path.at(-1);
    if (!result || (caller && result.height >= MAX_NESTING)) {
      return report.error(from, `This chain of declarations is more than ${MAX_NESTING} levels deep`);
    }
    if (caller) caller.height = Math.max(caller.height, result.height + 1);
    return result.value;
  };
}
