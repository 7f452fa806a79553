/** Keeps a document small: what many lists have alike is written once. */
import type { JsonObject } from '../../model/json.js';
import type { RoleOperation } from './specialise.js';

/** Replaces the query parameters that several brief operations have with references, and returns the components. */
export function shareParameters(operations: readonly RoleOperation[]): Record<string, JsonObject> {
  const places = new Map<string, [JsonObject[], number][]>();
  for (const { operation } of operations.filter(({ isBrief }) => isBrief)) {
    const parameters = (operation.parameters ?? []) as JsonObject[];
    for (const [index, parameter] of parameters.entries()) {
      const text = JSON.stringify(parameter);
      if (parameter.in === 'query') places.set(text, [...(places.get(text) ?? []), [parameters, index]]);
    }
  }
  const shared: Record<string, JsonObject> = {};
  for (const [text, found] of places) {
    if (found.length === 1) continue;
    const parameter = JSON.parse(text) as { name: string };
    let { name } = parameter;
    for (let number = 2; name in shared; number++) name = `${parameter.name}${number}`;
    shared[name] = parameter;
    for (const [parameters, index] of found) parameters[index] = { $ref: `#/components/parameters/${name}` };
  }
  return shared;
}
