import { accessOf } from '../../src/model/access.js';
import { holdersOf } from '../../src/model/links.js';
import { allOf, concreteTables } from '../../src/model/names.js';
import { isServerSet, storedFields } from '../../src/model/stored-fields.js';
import { exampleOf } from '../../src/publish/document/examples.js';
import { ok } from '../support/client.js';

let serial = 1;

/** The bytes of every sample BLOB. They are not UTF-8. */
export const BLOB_BYTES = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0xff]);

export const newAddress = () => `person${++serial}@example.com`;

/** Each blob field of a workspace type, as `{ table, field }`. */
export function blobFieldsOf({ members }) {
  return concreteTables(members).flatMap((table) =>
    [...table.fields.values()].filter(({ type }) => type === 'blob').map(({ name }) => ({ table, field: name })),
  );
}

/**
 * Makes up valid input for any schema, and stores the records that it refers to.
 * `inputs` has, by table or type, a function that gives the values which cannot be guessed.
 * Verifiable fields are proven in `profile`, with the code that reaches `mail`.
 */
export function sampleData({ model, type, system, profile, mail }, inputs) {
  const audience = { app: model, workspace: type, access: accessOf(type, ['sys.System']) };
  const stored = new Map();
  const proofs = new Map();
  const underWay = new Set();
  const structure = (name) => model.declarations.get(name);

  async function refFor(field) {
    const own = concreteTables(type.members).filter((table) => table.family === 'C' && !table.name.startsWith('sys.'));
    const targets = field.targets?.map(structure) ?? own.filter((table) => !table.nested);
    const target = targets.find((table) => !underWay.has(table.name) && (field.notNull || !table.singleton));
    return target && (await record(target.name));
  }

  async function upload(table, field) {
    return (await ok(system.post(`docs/${table}/blobs/${field}`, BLOB_BYTES))).BlobID;
  }

  async function prove(Entity, Field) {
    const Email = newAddress();
    const target = { Entity, Field, Email, TargetWSID: system.wsid };
    const [{ VerificationToken }] = await profile.query('sys.InitiateEmailVerification', target);
    const VerificationCode = (await mail.take(Email)).code;
    const [proof] = await profile.query('sys.IssueVerifiedValueToken', { VerificationToken, VerificationCode });
    return proof.VerifiedValueToken;
  }

  /** One proof serves all records, unless their values must differ. */
  async function proofFor(name, field) {
    const key = `${name} ${field}`;
    const isUnique = structure(name).uniques?.some(({ fields }) => fields.includes(field));
    if (isUnique || !proofs.has(key)) proofs.set(key, await prove(name, field));
    return proofs.get(key);
  }

  /** A value for each ordinary field that is wanted, and that the server does not set. */
  async function values(name, isWanted = () => true) {
    const { kind, uniques = [] } = structure(name);
    const made = exampleOf(audience, { ...structure(name), containers: new Map() }, 'Args');
    delete made['sys.ID'];
    for (const field of uniques.flatMap((unique) => unique.fields)) {
      if (field in made) made[field] = typeof made[field] === 'string' ? `n${++serial}` : ++serial;
    }
    const wasUnderWay = underWay.has(name);
    underWay.add(name);
    for (const field of storedFields(structure(name)).filter((each) => isWanted(each.name) && !isServerSet(each))) {
      if (field.type === 'user') made[field.name] = profile.wsid;
      if (field.type === 'ref' && !field.name.startsWith('sys.')) made[field.name] = await refFor(field);
      if (field.type === 'blob')
        made[field.name] = await (kind === 'table' ? upload(name, field.name) : record('sys.BLOB'));
      if (field.verifiable) made[field.name] = await proofFor(name, field.name);
    }
    if (!wasUnderWay) underWay.delete(name);
    Object.assign(made, await inputs[name]?.({ record, system, serial: ++serial }));
    return Object.fromEntries(Object.entries(made).filter(([field, value]) => value !== undefined && isWanted(field)));
  }

  /** Those of the first few fields. */
  async function firstValues(name, count) {
    const fields = storedFields(structure(name)).filter(
      (field) => !field.name.startsWith('sys.') && !isServerSet(field),
    );
    const first = fields.slice(0, count).map((field) => field.name);
    return values(name, (field) => first.includes(field));
  }

  /** Values and one child in each container, as far as `offers(structureName, member)` allows. */
  async function tree(name, offers = () => true, rawIds = { last: 0, tables: new Map() }, ancestors = []) {
    const made = await values(name, (field) => offers(name, field));
    if (structure(name).family === 'O') {
      made['sys.ID'] = ++rawIds.last;
      rawIds.tables.set(name, rawIds.last);
    }
    for (const container of structure(name).containers.values()) {
      if (!offers(name, container.name) || container.name in made || [...ancestors, name].includes(container.of))
        continue;
      made[container.name] = [await tree(container.of, offers, rawIds, [...ancestors, name])];
    }
    return made;
  }

  /** The body of a POST to a table. */
  async function newRecord(name, offers = undefined) {
    const [parent, container] = holdersOf(type, structure(name)).find(([table]) => table.name !== name) ?? [];
    const address = parent && { 'sys.ParentID': await record(parent.name), 'sys.Container': container.name };
    return { ...(await tree(name, offers)), ...address };
  }

  async function commandBody({ param, unloggedParam }, rawIds = undefined) {
    const argument = (name) => name && (name === 'sys.ANY' ? {} : tree(name, undefined, rawIds));
    return param === 'sys.Raw'
      ? 'some text'
      : { args: await argument(param), unloggedArgs: await argument(unloggedParam) };
  }

  async function storeByCommand(name) {
    const brings = (from, seen = []) =>
      from === name ||
      (!seen.includes(from) &&
        [...(structure(from)?.containers.values() ?? [])].some(({ of }) => brings(of, [...seen, from])));
    const param = name === 'sys.ChildWorkspace' ? 'sys.InitChildWorkspaceParams' : undefined;
    const command = allOf(type.members, 'command').find((found) =>
      param ? found.param === param : brings(found.param),
    );
    if (!command) return undefined;
    const rawIds = { last: 0, tables: new Map() };
    const { newIDs } = await ok(system.post(`commands/${command.name}`, await commandBody(command, rawIds)));
    return newIDs[rawIds.tables.get(name) ?? 1];
  }

  async function store(name) {
    const table = structure(name);
    if (name === 'sys.BLOB') {
      const [place] = blobFieldsOf(type);
      return place && upload(place.table.name, place.field);
    }
    if (table.nested && holdersOf(type, table).length === 0) return undefined;
    if (table.family === 'O' || name === 'sys.ChildWorkspace') return storeByCommand(name);
    // A system token is nobody's.
    const authors = [...table.fields.values()].filter(({ serverDefault }) => serverDefault === 'CURRENT_USER');
    const signed = Object.fromEntries(authors.map((field) => [field.name, profile.wsid]));
    const create = async () => system.create(name, { ...(await newRecord(name)), ...signed });
    if (!table.singleton) return create();
    if ((await system.get(`docs/${name}/0`)).status === 404) await create();
    return (await system.read(name, 0))['sys.ID'];
  }

  /** The ID of a record of this table, stored at the first call; `undefined` if the table can have none. */
  async function record(name) {
    if (!stored.has(name)) stored.set(name, await store(name));
    return stored.get(name);
  }

  return { values, firstValues, tree, newRecord, commandBody, record };
}
