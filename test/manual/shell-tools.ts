import { spawnSync } from 'node:child_process';

const TOOLS = ['bash', 'curl', 'jq', 'cmp'];

/** Whether the shell blocks can run. Without a tool it prints a notice, or throws if $VERANDA_TEST_STRICT is set. */
export function hasShellTools() {
  const missing = TOOLS.filter((tool) => spawnSync(tool, ['--version']).error);
  if (missing.length === 0) return true;
  const problem = `Not found on PATH: ${missing.join(', ')}.`;
  if (process.env.VERANDA_TEST_STRICT) throw new Error(problem);
  process.stderr.write(`Skipping the manual's examples. ${problem}\n`);
  return false;
}
