// Imports point one way, those of types included. Run it with `npm run lint:imports`.

/** The layers of each folder, from the top. A part may import those in later rows, and none of its own row. */
const LAYERS = {
  src: [
    ['cli/', 'index.ts', 'client.ts', 'testing.ts'],
    ['testing/'],
    ['http/'],
    ['host/'],
    ['publish/', 'sys/'],
    ['engine/'],
    ['storage/', 'vsql/'],
    ['model/'],
  ],
  'src/engine': [
    ['code.ts'],
    ['migration/'],
    ['extensions/'],
    ['background/', 'notifications/', 'blobs/'],
    ['writes/'],
    ['reads/'],
    ['access/'],
    ['values/'],
    ['runtime/'],
  ],
  'src/http': [
    ['server.ts'],
    ['options.ts', 'listen.ts', 'metrics.ts'],
    ['v1/', 'v2/'],
    ['pages/'],
    ['request/'],
    ['response/'],
  ],
  'src/sys': [
    ['code.ts'],
    ['workspaces/'],
    ['members/'],
    ['accounts/', 'reports/'],
    ['follow-ups.ts', 'records.ts', 'packages.ts'],
  ],
  'src/publish': [['client/', 'extension-types/', 'pages/'], ['document/'], ['visibility.ts', 'public-root.ts']],
};

function rulesFor(folder, rows) {
  const anyOf = (parts) => `^${folder}/(${parts.join('|').replaceAll('.', '\\.')})`;
  const inside = `^${folder}/`;
  return [
    ...rows.flatMap((row, index) =>
      row.map((part) => ({
        name: 'imports-point-down',
        from: { path: anyOf([part]) },
        to: { path: inside, pathNot: anyOf([part, ...rows.slice(index + 1).flat()]) },
      })),
    ),
    { name: 'every-part-has-a-layer', from: { path: inside, pathNot: anyOf(rows.flat()) }, to: {} },
  ];
}

export default {
  forbidden: [
    ...Object.entries(LAYERS).flatMap(([folder, rows]) => rulesFor(folder, rows)),
    { name: 'no-circle-of-values', from: {}, to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } } },
    // An import that leads nowhere would pass every other rule.
    { name: 'imports-resolve', from: {}, to: { couldNotResolve: true, path: '^\\.' } },
  ].map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: '^(node_modules|generated)/' },
  },
};
