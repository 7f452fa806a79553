// Load from wrk, and the figures that come of it.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { newFolder } from './processes.mjs';

/** Returns the function that sends these requests, over and over, for some seconds. A failed request is an error. */
export function loadOf({ url, headers }, requests) {
  const file = join(newFolder(), 'requests');
  const line = ({ method = 'GET', path, body }) => `${method}\t${path}\t${body ? JSON.stringify(body) : ''}\n`;
  writeFileSync(file, requests.map(line).join(''));
  return async (seconds, connections) => {
    const flags = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
    const script = join(import.meta.dirname, 'load.lua');
    const args = [
      '-t1',
      `-c${connections}`,
      `-d${seconds}s`,
      '--timeout',
      '10s',
      ...flags,
      '-s',
      script,
      url,
      '--',
      file,
    ];
    const { stdout } = await promisify(execFile)('wrk', args);
    const result = JSON.parse(stdout.trim().split('\n').at(-1));
    if (result.errors > 0) throw new Error(`${result.errors} requests such as ${requests[0].path} failed`);
    return result;
  };
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Warms each load up, runs them in turn for several rounds, and returns the medians of each. */
export async function alternate(loads, { rounds, seconds }, connections) {
  const results = loads.map(() => []);
  for (const load of loads) await load(Math.min(seconds, 3), connections);
  for (let round = 0; round < rounds; round++) {
    // Each round starts with another one, so that none always follows the same neighbour.
    for (const step of loads.keys()) {
      const index = (step + round) % loads.length;
      results[index].push(await loads[index](seconds, connections));
    }
  }
  const medianOf = (runs, name) => [name, median(runs.map((run) => run[name]))];
  return results.map((runs) => Object.fromEntries(['perSecond', 'p50', 'p99'].map((name) => medianOf(runs, name))));
}

export const number = (value, digits = 0) =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });

export const verdict = (holds) => (holds ? 'holds' : 'MISSED');

export function printTable(title, head, rows) {
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  console.log([`\n${title}\n`, ...[head, widths.map((width) => '-'.repeat(width)), ...rows].map(line)].join('\n'));
}
