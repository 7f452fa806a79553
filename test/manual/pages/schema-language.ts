import { expect } from 'vitest';
import { replaced, withStatements } from '../splicing.js';
import { storeFiles } from '../store.js';
import { openTerminal } from '../terminal.js';

let schema;

export const start = () => ({ terminal: openTerminal() });

export const steps = {
  'WORKSPACE Store'(code) {
    schema = code;
  },
  async 'error: Unknown table'(shown, { terminal }) {
    terminal.write(storeFiles(replaced(schema, /sys\.CDoc/, 'CDoc')));
    await expect(terminal.type('veranda check store')).rejects.toMatchObject({
      stderr: expect.stringContaining(shown),
    });
  },
  'IMPORT SCHEMA'(code, { terminal }) {
    schema = replaced(schema, /^APPLICATION .*\n/, code);
    terminal.write({
      'store/stock/stock.vsql': 'ABSTRACT WORKSPACE Stock ();',
      'store/billing/billing.vsql': 'ABSTRACT WORKSPACE Billing ();',
    });
  },
  '```sql'(code) {
    schema = withStatements(schema, code);
  },
};

export const afterwards = {
  async 'the blocks make one schema, which compiles without a warning'({ terminal }) {
    terminal.write(storeFiles(schema));
    expect(await terminal.type('veranda check store 2>&1')).toBe('acme/store compiles.\n');
  },
};
