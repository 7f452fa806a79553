/** The errors for a name or an ID that leads nowhere. */
import type { Structure, Table } from '../../model/app.js';
import { quote, VerandaError } from '../../model/error.js';

export function unknownField(structure: Structure, name: string, place: string, status = 400): VerandaError {
  const similar = [...structure.fields.keys(), ...structure.containers.keys()].find(
    (known) => known.toLowerCase() === name.toLowerCase(),
  );
  const hint = similar ? `; did you mean ${similar}?` : '';
  return new VerandaError(status, `${structure.name} has no field ${quote(name)}${place && ` (in ${place})`}${hint}`);
}

export function noSuchRecord(table: Table, id: number | bigint): VerandaError {
  const what = table.singleton && id === 0 ? 'has not been created' : `has no record ${id}`;
  return new VerandaError(404, `${table.name} ${what} in this workspace`);
}
