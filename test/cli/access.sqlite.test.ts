import { describe, expect, test } from 'vitest';
import { DESK, writeDesk } from '../publish/desk.js';
import { verandaInProcess } from '../support/command-in-process.js';
import { writeApp } from '../support/folders.js';

const access = (...args) => verandaInProcess(['access', ...args]);
const desk = writeDesk();

test("it shows each role's operations with their fields and rules", async () => {
  expect(await access(desk, '--role', 'shop.Auditor')).toEqual({
    code: 0,
    stderr: '',
    stdout: `shop.Auditor in shop.Store
  Resource       Operations      Fields                Rule
  shop.Step      SELECT, UPDATE  all
  shop.Ticket    SELECT          Status, Public
                 SELECT          Subject, Hours, File  WHERE Status = 'closed'
                 UPDATE          Hours                 WHERE Status = 'closed'
  shop.Workload  SELECT          Kind, Author
                 SELECT          Tickets               WHERE Author = CURRENT_USER
`,
  });
  const { stdout } = await access(desk);
  expect(stdout.match(/^\S.*/gm)).toEqual([
    'shop.Agent in shop.Store, with sys.BLOBUploader',
    'shop.Auditor in shop.Store',
    'shop.Customer in shop.Store',
  ]);
  for (const part of ['all but Author, Opened', 'hidden with shop.Ticket', "CHECK (Status = 'closed')"]) {
    expect(stdout).toContain(part);
  }
  expect(stdout).not.toMatch(/their own|sys\.Echo/);
});

test('of what is built in, it shows only what the app grants, unless it is asked for all', async () => {
  const folder = writeApp({
    workspace: `ROLE Boss; TABLE Menu INHERITS sys.CDoc (Name varchar);
      GRANT SELECT ON TABLE Menu TO sys.Anonymous; GRANT EXECUTE ON COMMAND sys.CUD TO Boss;`,
  });
  const rightsOf = async (...args) => {
    const { roles } = JSON.parse((await access(folder, '--json', '--workspace', 'shop.Store', ...args)).stdout);
    return Object.fromEntries(roles.map(({ role, rights }) => [role, rights]));
  };
  expect((await access(folder)).stdout).toContain('shop.Boss in shop.Store, with sys.Anonymous\n');
  const menu = { resource: 'shop.Menu', operation: 'SELECT', fields: ['Name'] };
  expect(await rightsOf()).toEqual({
    'shop.Boss': [menu, { resource: 'sys.CUD', operation: 'EXECUTE' }],
    'sys.Anonymous': [menu],
  });
  expect((await rightsOf('--sys'))['sys.WorkspaceOwner']).toContainEqual({
    resource: 'sys.Echo',
    operation: 'EXECUTE',
  });
});

test.each([
  [['--role', 'shop.Agnet'], 'It has shop.Agent, shop.Customer, shop.Auditor'],
  [['--workspace', 'Store', '--against', desk], 'It has shop.Store'],
  [['--fail-on', 'opens'], '--fail-on needs --against'],
])('%s is refused', async (args, message) => {
  expect(await access(desk, ...args)).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
});

describe('against an earlier app', () => {
  const TABLES = `ROLE User; ROLE Boss;
    TABLE Post INHERITS sys.CDoc (
      Author user, Open bool, Size int32, State ENUM('draft', 'public'), Text varchar, Mine bool AS Author = CURRENT_USER,
      Parts TABLE Part (Text varchar)
    );
    TABLE Reply INHERITS sys.CDoc (Post ref(Post) REVERSE Replies, Hidden bool);`;
  const select = (where) => `GRANT SELECT(Text) ON TABLE Post TO User ${where && `WHERE ${where}`};`;
  const update = (rule) => `GRANT UPDATE(Text) ON TABLE Post TO User ${rule};`;

  async function changesOf(before, after, edit = ['', '']) {
    const [earlier, later] = [TABLES + before, TABLES.replace(...edit) + after].map((workspace) =>
      writeApp({ workspace }),
    );
    const { stdout, stderr } = await access(later, '--against', earlier, '--json');
    expect(stderr).toBe('');
    return JSON.parse(stdout).roles.flatMap(({ role, changes }) =>
      changes.map(({ effect, kind, resource, operation, fields }) =>
        [role === 'shop.User' ? undefined : role, effect, operation, resource, kind, fields].filter(Boolean).join(' '),
      ),
    );
  }

  const [OPENS, BREAKS] = ['opens SELECT shop.Post rows', 'breaks SELECT shop.Post rows'];

  test.each([
    ['Open', '', [OPENS]],
    ['', 'Open', [BREAKS]],
    ['Open', 'Open OR Mine', [OPENS]],
    ['Open', 'Size > 1 AND Open', [BREAKS]],
    ['Size = 1', 'Size = 2', [OPENS, BREAKS]],
    ['Size = 1', 'Size IN (1, 2)', [OPENS]],
    ['NOT Open', 'NOT (Open OR Size = 1)', [BREAKS]],
    ['Size > 1', 'Size >= 1', [OPENS, BREAKS]],
    ['Size > 1', 'Size < 1', [OPENS, BREAKS]],
    ['Open AND Size > 1', '(1 < Size) AND Open', []],
    ['Mine', 'CURRENT_USER = Author', []],
    ["State = 'public'", "State <> 'draft'", []],
    ['EXISTS(Replies WHERE NOT Hidden)', 'EXISTS(Replies)', [OPENS]],
    ['NOT EXISTS(Replies WHERE NOT Hidden)', 'NOT EXISTS(Replies)', [BREAKS]],
  ])('the rule "%s" becomes "%s"', async (before, after, expected) => {
    expect(await changesOf(select(before), select(after))).toEqual(expected);
  });

  const REPLIES = 'GRANT SELECT ON TABLE Reply TO User WHERE VISIBLE(Post);';
  const PARTS = 'GRANT SELECT ON TABLE Part TO User;';
  const INSERT = 'GRANT INSERT(Text, Size) ON TABLE Post TO User;';

  test.each([
    ['a new operation', '', select('Open'), undefined, ['opens SELECT shop.Post operation']],
    [
      'a new ENUM value that a rule admits',
      select("State <> 'draft'"),
      select("State <> 'draft'"),
      ["'public')", "'public', 'old')"],
      [OPENS],
    ],
    [
      'one that it does not',
      select("State = 'public'"),
      select("State = 'public'"),
      ["'public')", "'public', 'old')"],
      [],
    ],
    ['one rule split in two', select('Open OR Mine'), select('Open') + select('Mine'), undefined, []],
    [
      'another field',
      select(''),
      'GRANT SELECT(Size) ON TABLE Post TO User;',
      undefined,
      ['opens SELECT shop.Post fields Size', 'breaks SELECT shop.Post fields Text'],
    ],
    [
      'a field in more rows',
      `${select('Mine')} GRANT SELECT(Size) ON TABLE Post TO User;`,
      `${select('Mine OR Open')} GRANT SELECT(Size) ON TABLE Post TO User;`,
      undefined,
      [`${OPENS} Text`],
    ],
    [
      'a wider computed field behind a rule',
      select('Mine'),
      select('Mine'),
      ['= CURRENT_USER', '= CURRENT_USER OR Open'],
      [OPENS],
    ],
    [
      'another computed field behind a rule',
      select('Mine'),
      select('Mine'),
      ['= CURRENT_USER', '<> CURRENT_USER'],
      [OPENS, BREAKS],
    ],
    [
      'a wider target of VISIBLE, and parent',
      select('Mine') + REPLIES + PARTS,
      select('Mine OR Open') + REPLIES + PARTS,
      undefined,
      ['opens SELECT shop.Part rows', OPENS, 'opens SELECT shop.Reply rows'],
    ],
    ['a dropped CHECK', update('CHECK (Open)'), update(''), undefined, ['opens UPDATE shop.Post rows']],
    [
      'two updates joined, which lets a row pass from one to the other',
      update('WHERE Open') + update('WHERE Mine'),
      update('WHERE Open OR Mine'),
      undefined,
      ['opens UPDATE shop.Post rows'],
    ],
    [
      'a dropped SELECT that kept rows from an update',
      select('Mine') + update(''),
      update(''),
      undefined,
      ['breaks SELECT shop.Post operation', 'opens UPDATE shop.Post rows'],
    ],
    [
      'a newly required field',
      INSERT,
      INSERT,
      ['Size int32', 'Size int32 NOT NULL'],
      ['breaks INSERT shop.Post required Size'],
    ],
    ['a new role inclusion', '', 'GRANT Boss TO User;', undefined, ['opens shop.Boss role']],
    [
      'a built-in function for a built-in role',
      '',
      'GRANT EXECUTE ON QUERY sys.Journal TO sys.AuthenticatedUser;',
      undefined,
      ['shop.Boss ', '', 'sys.AuthenticatedUser '].map((role) => `${role}opens EXECUTE sys.Journal operation`),
    ],
  ])('%s', async (_name, before, after, edit, expected) => {
    expect(await changesOf(before, after, edit)).toEqual(expected);
  });

  test('it tells the change in words, and fails on the effect that is asked for', async () => {
    const later = writeDesk(DESK.replace('VISIBLE(Ticket) AND NOT Internal', 'VISIBLE(Ticket)'));
    const run = (failOn) => access(later, '--against', desk, '--fail-on', failOn);
    const { code, stdout, stderr } = await run('opens');
    expect([code, stderr]).toEqual([1, 'The change opens access for shop.Customer.\n']);
    expect(stdout).toContain(`shop.Customer in shop.Store
  opens  shop.Note  SELECT  may reach more rows
                              was: WHERE VISIBLE(Ticket) AND NOT Internal
                              now: WHERE VISIBLE(Ticket)
`);
    expect([(await run('breaks')).code, (await run('any')).code]).toEqual([0, 1]);
    expect(await access(desk, '--against', desk, '--fail-on', 'any')).toEqual({
      code: 0,
      stdout: 'No role gains or loses anything.\n',
      stderr: '',
    });
  });
});
