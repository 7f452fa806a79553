/** V8 sizes its heap for a machine that runs nothing else. The command owns its process, so it asks for less. */
import { getHeapStatistics, setFlagsFromString } from 'node:v8';

/** How far garbage may grow before it is collected, as a part of the live data. V8's own figure is up to 300. */
const GROWTH_PERCENT = { least: 50, most: 200 };
/** A server's growth is these bytes as a part of the heap in use, garbage included: about 45 MB on top of 40 MB. */
const ROOM_BYTES = 100_000_000;
const ADJUST_MILLISECONDS = 200;

export function restrainHeap(): void {
  setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT.least}`);
  // Nearly all that loading code allocates stays alive, which V8 answers by doubling its young generation again and
  // again. That costs a server 25 MB before its first request, so the growth waits until there is work.
  setFlagsFromString('--semi-space-growth-factor=1');
}

export function releaseYoungGeneration(): void {
  setFlagsFromString('--semi-space-growth-factor=2');
}

/** A few large values fill the room of a small heap, and each collection holds up every tenant. So it gets more. */
export function keepRoomInHeap(): void {
  let current = GROWTH_PERCENT.least;
  const adjust = (): void => {
    const wanted = 10 * Math.round((10 * ROOM_BYTES) / getHeapStatistics().used_heap_size);
    const percent = Math.min(Math.max(wanted, GROWTH_PERCENT.least), GROWTH_PERCENT.most);
    if (percent !== current) setFlagsFromString(`--heap-growing-percent=${percent}`);
    current = percent;
  };
  setInterval(adjust, ADJUST_MILLISECONDS).unref();
}
