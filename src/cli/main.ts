#!/usr/bin/env node
import { restrainHeap } from './heap.js';

restrainHeap();
const { runCommand } = await import('./program.js');
process.exitCode = await runCommand(process.argv.slice(2));
// An extension may have left a timer or a socket open. Output to a pipe is asynchronous, so wait for it first.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
