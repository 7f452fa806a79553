import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const project = (dialect: string, exclude: string[]) => ({
  test: {
    name: dialect,
    provide: { dialect },
    include: ['test/**/*.test.ts'],
    exclude,
    // Loading the server anew for each file would take longer than most files' tests.
    isolate: false,
    alias: { '@node-rs/argon2': resolve('test/support/cheap-hashes.ts') },
    unstubEnvs: true,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000 } },
  },
});

/** One suite for both databases. The compiler's tests need none, and those of several nodes need PostgreSQL. */
export default defineConfig({
  test: {
    globalSetup: 'test/support/setup.ts',
    // A worker often waits, for a process or for PostgreSQL.
    maxWorkers: 3,
    projects: [
      project('sqlite', ['**/*.postgres.test.ts']),
      ...(process.env.VERANDA_TEST_DATABASE ? [project('postgres', ['test/vsql/**', '**/*.sqlite.test.ts'])] : []),
    ],
  },
});
