import { expect } from 'vitest';
import { succeed } from './requests.js';

/** Reads the pages and the document that the examples name. */
export async function checkSchemas(check) {
  for (const operationId of ['listWorkspaceSchemas', 'listRoleSchemas', 'readRoleSchema']) {
    const operation = check.take({ operationId });
    const examples = Object.fromEntries((operation.parameters ?? []).map(({ name, example }) => [name, example]));
    if (!Object.values(examples).includes(undefined)) await succeed(check, operation, examples);
    else
      expect(
        (await check.app.api(check.holder.token).get(`schemas/${check.type.name}/roles/${check.role}`)).status,
      ).toBe(403);
  }
}
