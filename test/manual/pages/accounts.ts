import { inTerminal } from '../terminal.js';

export { startSignedIn as start } from '../restaurant.js';

const ADA = 'ada@example.com';

export const steps = {
  async 'users/verifications/confirm'(code, { terminal, inbox }) {
    [terminal.env.CODE] = await inbox(ADA, /^(\d{6})$/m);
    await terminal.run(code);
  },
  async InitiateJoinWorkspace(code, { terminal, inbox }) {
    [terminal.env.INVITATION, terminal.env.CODE] = await inbox(ADA, /invitation (\d+), code (\d+)/);
    await terminal.run(code);
  },
  '```sh': inTerminal,
};
