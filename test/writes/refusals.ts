import { expect } from 'vitest';
import { ok } from '../support/client.js';

/** Logs an event that changes nothing, and returns its offset. */
export async function takeOffset(app, workspace) {
  const system = app.workspace(workspace.wsid, app.systemToken());
  const { WSKind } = await system.read('sys.WorkspaceDescriptor', 0);
  const descriptor = await system.read(WSKind, 0);
  return (await ok(system.patch(`docs/${WSKind}/${descriptor['sys.ID']}`, {}))).currentWLogOffset;
}

/**
 * Returns a check that a request is refused with a status and a message, takes no offset, and leaves the watched
 * tables as they were. `watched` has each CDoc's name with the containers to include.
 */
export function refusalsIn(app, workspace, watched) {
  const contents = () => {
    const system = app.workspace(workspace.wsid, app.systemToken());
    return Promise.all(
      Object.entries(watched).map(([table, include]) => system.list(table, { include: include || undefined })),
    );
  };
  return async (send, status, message) => {
    const [before, offset] = [await contents(), await takeOffset(app, workspace)];
    const response = await send();
    expect(response.body).toMatchObject({ status, message: expect.stringMatching(message) });
    expect(response.status).toBe(status);
    expect(await takeOffset(app, workspace)).toBe(offset + 1);
    expect(await contents()).toEqual(before);
    return response;
  };
}
