import { vi } from 'vitest';
import { runCommand } from '../../src/cli/program.js';

/** As `veranda`, without the cost of a process. For a command that prints by `console`, while nothing else runs. */
export async function verandaInProcess(args) {
  const printed = { stdout: '', stderr: '' };
  const spies = Object.entries({ log: 'stdout', error: 'stderr' }).map(([method, stream]) =>
    vi.spyOn(console, method).mockImplementation((line) => {
      printed[stream] += `${line}\n`;
    }),
  );
  try {
    return { code: await runCommand(args), ...printed };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}
