import { expect } from 'vitest';
import { writeApp } from '../support/folders.js';

/**
 * Writes an app whose extensions, named by group, run whatever the test has put into `hooks` under their names.
 * It works for a server in this process only.
 */
export function hookedApp(schema, names) {
  const hooks = {};
  const id = `hooks ${crypto.randomUUID()}`;
  globalThis[id] = hooks;
  const member = (name) => `${name}: (context) => globalThis['${id}'].${name}?.(context)`;
  const groups = Object.entries(names).map(([group, members]) => `${group}: { ${members.map(member)} }`);
  return { hooks, folder: writeApp({ ...schema, extensions: `export default { ${groups} };` }) };
}

export const eventually = (read) => expect.poll(read, { timeout: 20_000, interval: 10 });

export const OWNER_GRANTS = `
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;`;

/** Items, and an async projector with a view for their sum. */
export const SUMMING = `
  TABLE Item INHERITS sys.CDoc (Qty int32);
  VIEW Totals (P int32, C int32, Sum int32, PRIMARY KEY ((P), C)) AS RESULT OF Count;
  EXTENSION ENGINE BUILTIN (PROJECTOR Count AFTER INSERT ON Item INTENTS(sys.View(Totals), sys.SendMail));
  ${OWNER_GRANTS}`;

export const qtyOf = (event) => event.changes[0].record.Qty;

export async function addUp({ event, views }) {
  const row = await views.get('shop.Totals', { P: 1, C: 1 });
  views.put('shop.Totals', { P: 1, C: 1, Sum: (row?.Sum ?? 0) + qtyOf(event) });
}

export async function add(ws, ...amounts) {
  for (const Qty of amounts) await ws.create('shop.Item', { Qty });
}

export const errorsOf = (app) => app.logs.filter(({ level }) => level === 'error');

/** A promise that the test resolves by calling `open`. */
export function gate() {
  let open = () => {};
  const passed = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { passed, open };
}
