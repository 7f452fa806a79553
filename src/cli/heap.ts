/** V8 sizes its heap for a machine that runs nothing else. The command owns its process, so it asks for less. */
import { setFlagsFromString } from 'node:v8';

export function restrainHeap(): void {
  // By default, garbage may grow to three times the live data before it is collected.
  setFlagsFromString('--heap-growing-percent=50');
  // Nearly all that loading code allocates stays alive, which V8 answers by doubling its young generation again and
  // again. That costs a server 25 MB before its first request, so the growth waits until there is work.
  setFlagsFromString('--semi-space-growth-factor=1');
}

export function releaseYoungGeneration(): void {
  setFlagsFromString('--semi-space-growth-factor=2');
}
