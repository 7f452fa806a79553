import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { App, Declaration, Package, QName } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { type FieldTypeName, fieldTypes } from '../../model/field-types/table.js';
import { isJsonObject } from '../../model/json.js';
import { localName, packageOf } from '../../model/names.js';
import { type Code, mergeCode } from '../runtime/code.js';
import { commandCode, deviceCheck, jobCode, projectorCode, queryCode } from './adapters.js';
import { blame } from './calling.js';
import { createImporter, type Importer } from './importing.js';
import { triggerCode } from './triggers.js';

const FILES = ['extensions.ts', 'extensions.js', 'extensions.mjs'];

/** The member of an extensions file in which each kind of declaration has its code. */
const GROUPS = {
  command: 'commands',
  query: 'queries',
  projector: 'projectors',
  job: 'jobs',
  trigger: 'triggers',
  function: 'functions',
} as const;

type Extension = Extract<Declaration, { kind: keyof typeof GROUPS }>;
type Implementation = (...args: unknown[]) => unknown;

export interface LoadedExtensions {
  readonly code: Code;
  /** Declared, and without code; as `command shop.Restock`. */
  readonly missing: readonly string[];
  /** Code that nothing declares, which is probably misspelt. */
  readonly undeclared: readonly string[];
}

async function importFile(importer: Importer, file: string): Promise<Record<string, unknown>> {
  let exported: unknown;
  try {
    exported = await importer(file);
  } catch (error) {
    throw new VerandaError(400, `${file} could not be loaded: ${error instanceof Error ? error.message : error}`);
  }
  const groups: string[] = [...Object.values(GROUPS), 'devices'];
  const expected = `It must "export default" an object with any of ${groups.join(', ')}`;
  if (!isJsonObject(exported)) throw new VerandaError(400, `${file} exports no object. ${expected}`);
  const unknown = Object.keys(exported).find((key) => !groups.includes(key));
  if (unknown) throw new VerandaError(400, `${file} exports "${unknown}". ${expected}`);
  return exported;
}

/** The functions of the packages, by their group and qualified name, as in `commands.shop.Restock`. */
async function implementationsOf(packages: readonly Package[]): Promise<Map<string, Implementation>> {
  const found = new Map<string, Implementation>();
  let importer: Importer | undefined;
  for (const { name, folder } of packages) {
    const file = folder && FILES.map((candidate) => join(folder, candidate)).find((path) => existsSync(path));
    if (!file) continue;
    importer ??= await createImporter();
    for (const [group, members] of Object.entries(await importFile(importer, file))) {
      for (const [local, member] of Object.entries(members ?? {})) {
        if (typeof member === 'function') found.set(`${group}.${name}.${local}`, member.bind(members));
      }
    }
  }
  return found;
}

function functionCode(name: QName, types: readonly (FieldTypeName | undefined)[], run: Implementation): Implementation {
  // Inside a CHECK every integer is a bigint; the function gets the kind that its parameter has everywhere else.
  const isBig = types.map((type) => type && fieldTypes[type].column === 'bigint');
  return (...args) => {
    try {
      const result = run(
        ...args.map((value, index) => (typeof value === 'bigint' && !isBig[index] ? Number(value) : value)),
      );
      if (!(result instanceof Promise)) return result;
      // Nothing waits for it, so its failure would end the process.
      result.catch(() => {});
      throw new VerandaError(500, `${name} is called by a CHECK and cannot be async`);
    } catch (error) {
      throw blame(name, error);
    }
  };
}

function codeFor(extension: Extension, run: Implementation): Partial<Code> {
  const { name } = extension;
  switch (extension.kind) {
    case 'command':
      return { commands: { [name]: commandCode(extension, run) } };
    case 'query':
      return { queries: { [name]: queryCode(extension, run) } };
    case 'projector':
      return { projectors: { [name]: projectorCode(extension, run) } };
    case 'job':
      return { jobs: { [name]: jobCode(extension, run) } };
    case 'trigger':
      return { triggers: { [name]: triggerCode(extension, run) } };
    case 'function':
      return {
        functions: {
          [name]: functionCode(
            name,
            extension.params.map((param) => param.type),
            run,
          ),
        },
      };
  }
}

/** Imports the `extensions.ts` of each of an app's own packages and matches it with the declarations. */
export async function loadExtensions(app: App): Promise<LoadedExtensions> {
  const own = app.packages.filter((pkg) => pkg.folder !== undefined);
  const unused = await implementationsOf(own);
  const parts: Partial<Code>[] = [];
  const missing: string[] = [];
  for (const declaration of app.declarations.values()) {
    if (!(declaration.kind in GROUPS) || !own.some((pkg) => pkg.name === packageOf(declaration.name))) continue;
    const extension = declaration as Extension;
    const key = `${GROUPS[extension.kind]}.${extension.name}`;
    const run = unused.get(key);
    unused.delete(key);
    if (run) parts.push(codeFor(extension, run));
    else missing.push(`${extension.kind} ${extension.name} (${GROUPS[extension.kind]}.${localName(extension.name)})`);
  }
  for (const { name } of own) {
    const key = `devices.${name}.isAllowed`;
    const run = unused.get(key);
    if (run && unused.delete(key))
      parts.push({ deviceChecks: { [name]: deviceCheck(`The device check of ${name}`, run) } });
  }
  return { code: mergeCode(...parts), missing, undeclared: [...unused.keys()] };
}
