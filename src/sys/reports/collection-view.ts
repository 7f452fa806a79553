import { announce, COLLECTION_VIEW, topicOf } from '../../engine/notifications/announcements.js';
import type { Code } from '../../engine/runtime/code.js';
import { WSID } from '../../engine/runtime/layout.js';

export const collectionViewCode: Partial<Code> = {
  projectors: {
    async 'sys.ProjectorCollection'({ runtime, transaction, event: { wsid, offset, changes } }) {
      const relation = runtime.layout.of(COLLECTION_VIEW);
      for (const { table } of changes) {
        if (table.family === 'C')
          transaction.put(relation, { [WSID]: wsid, PartKey: 1, DocQName: table.name, offs: BigInt(offset) });
      }
      announce(runtime, transaction, ['view', topicOf(COLLECTION_VIEW, wsid), offset]);
    },
  },
};
