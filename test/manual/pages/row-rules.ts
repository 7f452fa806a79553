import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { essenceOf } from '../answers.js';

export const steps = {
  /** test/example/ runs the helpdesk, so it is enough that these grants are its own. */
  '```sql'(code) {
    const schema = essenceOf(readFileSync('examples/helpdesk/desk/schema.vsql', 'utf8'));
    for (const grant of code.split(/(?<=;)/)) expect(schema).toContain(essenceOf(grant));
  },
};
