import { deleteFullBuckets } from './access/rates.js';
import { MAIL_TASK, sendQueuedMail } from './background/mail.js';
import { markPending } from './background/projectors.js';
import { attachBlobs } from './blobs/attachments.js';
import { discardExpiredUploads } from './blobs/contents.js';
import { announceAccess } from './notifications/announcements.js';
import { deleteExpiredChannels } from './notifications/directory.js';
import type { Code } from './runtime/code.js';
import { deleteOldOutcomes } from './writes/idempotency.js';
import { enforceRowQuota } from './writes/row-quota.js';
/** What the parts of the engine add to every app: to each commit, to the clean-up and to the task queue. */
export const engineCode: Partial<Code> = {
  commitHooks: [enforceRowQuota, attachBlobs, announceAccess, markPending],
  cleanups: [deleteFullBuckets, deleteOldOutcomes, deleteExpiredChannels, discardExpiredUploads],
  tasks: { [MAIL_TASK]: sendQueuedMail },
};
