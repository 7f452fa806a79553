/** The blocks that are not run: by page and by a text that each has, with the reason. */
export const EXCLUDED = {
  'README.md': {
    'npm start   #': 'Installs, and runs this suite. test/example/ runs the demo.',
    'npm ci': 'Installs from the network.',
    'npm init -y': 'Installs from the network. scripts/check-package.mjs does it, from a tarball and a git URL.',
  },
  'docs/architecture.md': {
    'npm run generate': 'A diagram.',
    VERANDA_TEST_DATABASE: 'Runs this suite.',
  },
  'docs/operations.md': {
    'db.example.com': "Names a database on another host, and listens on all of the machine's addresses.",
    'mail.example.com': 'Names a mail server on another host.',
  },
  'docs/performance.md': {
    'npm run bench': 'Installs Parse Server, and takes about 40 minutes.',
  },
  'docs/schema-language.md': {
    'the package stock': 'A sketch of a folder.',
  },
};
