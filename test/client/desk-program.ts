/** A user's program for an app with every type of field. It is compiled beside the other. */
export const DESK_PROGRAM = `
import { type Api, createApi, findTickets, createClient, type CommandResponse, type ShopTicket } from './desk/index.js';

export { createApi };

const headers = { Prefer: 'return=representation' } as const;

export async function fields(api: Api, wsid: number) {
  const path = { wsid };
  const Custom = { id: 123456789012345678901234567890n, list: [1, null] };
  const body = { Subject: 'Typed', Labels: ['vip'], Serials: [1, 2n ** 60n], Weights: [1e18], Custom, Due: '2026-12-19' };
  const answer = await api.createTicket({ path, headers, body: { ...body, Seen: '1970-01-01T01:00:01+01:00', Cost: 5 } });
  const plain: CommandResponse = answer;
  const { record } = answer;
  if (!record) throw new Error(String(plain.currentWLogOffset));
  const typed: [ShopTicket['Status'], bigint[] | undefined, number[] | undefined, number | undefined, bigint | undefined] =
    [record.Status, record.Serials, record.Weights, record.Seen, record.Cost];
  const author: number = record.Author;
  const bare = await api.updateTicket({ path: { wsid, id: record['sys.ID'] }, headers, body: { Custom: 2n ** 60n, Priority: null } });
  const sheet = await api.submit({ path, body: { args: { Entries: [{ Day: '2026-12-19', Amounts: [7] }] } } });
  const amounts: bigint[] | undefined = sheet.result?.Entries?.[0]?.Amounts;
  return { typed, author, custom: [record.Custom, bare.record?.Custom], amounts };
}

export async function lists(api: Api, wsid: number, baseUrl: string) {
  const path = { wsid };
  const { records } = await api.writeBatch({
    path,
    headers,
    body: {
      changes: [
        { op: 'upsert', table: 'shop.Team', fields: { 'sys.ID': 1, Name: 'Print', Budget: 9 }, by: ['Name'] },
        { op: 'create', table: 'shop.Ticket', fields: { 'sys.ID': 2, Subject: 'Printer jam', Labels: ['a'], Team: 1, Cost: 3, Hours: 1 } },
        { op: 'create', table: 'shop.Ticket', fields: { Subject: 'Printer ink', Labels: ['a'], Team: 1, Cost: 4, Hours: 2 } },
        { op: 'create', table: 'shop.Note', fields: { Ticket: 2, Text: 'Soon' } },
      ],
    },
  });
  const first = records?.[0];
  const budget: bigint | undefined = first?.['sys.QName'] === 'shop.Team' ? first.Budget : undefined;
  const { results } = await api.findTickets({
    path,
    body: {
      where: {
        Subject: { $startsWith: 'pri' },
        Labels: { $has: 'a' },
        Status: { $in: ['open', 'waiting'] },
        Opened: { $gte: '2020-01-01T00:00:00Z' },
        Custom: null,
        Notes: { $some: { Text: { $contains: 'oo' } } },
        Steps: { $none: {} },
      },
      include: ['Notes', 'Author'],
      keys: ['Subject', 'Labels', 'Notes.Text'],
      order: [],
    },
  });
  const found: { Labels?: string[]; Notes: { Text?: string }[]; Author: { id: number } }[] = results;
  const paged: string[] = [];
  for await (const ticket of api.findTickets.each({ path, body: { search: 'printer', order: ['Subject'], limit: 1 } })) {
    paged.push(ticket.Subject);
  }
  const notes = (await api.listNotes({ path, query: { keys: ['Text'] } })).results;
  const totals = await api.totalTickets({
    path,
    query: { search: 'printer', by: ['Team.Budget', 'Opened:year'], sum: ['Cost', 'Hours'], avg: ['Cost'], max: ['Cost'] },
  });
  const groups: {
    by: { 'Team.Budget': bigint | null; Opened: string | null };
    count: number;
    sum: { Cost: bigint; Hours: number };
    avg: { Cost: number | null };
    max: { Cost: bigint | null };
  }[] = totals.results;
  const client = createClient({ baseUrl: baseUrl + '/api/v2', auth: api.token });
  const plain = (await findTickets({ client, path, body: { where: { Cost: 4n }, keys: ['Cost'] } })).data;
  return { budget, found, paged, notes, groups, plain };
}
`;

/** Lines that must not compile, each with a word that its error has. */
export const DESK_MISTAKES = [
  ["desk.createTicket({ path, body: { Subject: 'A', Status: 'done' } })", 'done'],
  ["desk.createTicket({ path, body: { Subject: 'A', Author: 1 } })", 'Author'],
  ["desk.createTicket({ path, body: { Subject: 'A', Replies: 1 } })", 'Replies'],
  ["desk.createTicket({ path, body: { Subject: 'A', Labels: [1] } })", 'number'],
  ["desk.listTickets({ path, query: { where: { Status: 'done' } } })", 'done'],
  ["desk.listTickets({ path, query: { where: { Hours: { $startsWith: '1' } } } })", 'string'],
  ["desk.listTickets({ path, query: { where: { Opened: { $contains: '1' } } } })", '$contains'],
  ["desk.listTickets({ path, query: { where: { Subject: { $has: 'a' } } } })", 'string'],
  ["desk.listTickets({ path, query: { where: { Labels: ['a'] } } })", 'string[]'],
  ['desk.listTickets({ path, query: { where: { Custom: 1 } } })', 'number'],
  ["desk.listTickets({ path, query: { where: { Notes: { $some: { Txt: 'a' } } } } })", 'Txt'],
  ['desk.listTickets({ path, query: { where: { Team: { $some: {} } } } })', '$some'],
  ["desk.listTickets({ path, query: { order: ['Labels'] } })", 'Labels'],
  ["desk.listNotes({ path, query: { search: 'a' } })", 'search'],
  ['desk.findTickets({ path, body: { where: { Subjct: 1 } } })', 'Subjct'],
  ['(await desk.findTickets({ path, body: {} })).results[0].Notes', 'Notes'],
  ["desk.totalTickets({ path, query: { sum: ['Subject'] } })", 'Subject'],
  ["desk.totalTickets({ path, query: { by: ['Due:hour'] } })", 'Due:hour'],
  ["(await desk.totalTickets({ path, query: { sum: ['Cost'] } })).results[0].avg", 'avg'],
  ["desk.writeBatch({ path, body: { changes: [{ op: 'upsert', table: 'shop.Card', fields: {} }] } })", 'Code'],
];
