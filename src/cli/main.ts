#!/usr/bin/env node
import { restrainHeap } from './heap.js';

restrainHeap();
await import('./program.js');
