/** What the server stores for the work around commands: queues, counters, channels and BLOB contents. */
import { defineRelation, type Relation } from '../../storage/relation.js';

/** The tasks of one lane wait for none of another. */
export const TASK_LANES = ['code', 'follow-up', 'mail'] as const;
export type TaskLane = (typeof TASK_LANES)[number];

/** Something that must be done once, by whichever node gets to it. */
export type TaskRow = {
  readonly id: string;
  readonly kind: string;
  /** JSON. */
  readonly payload: string;
  readonly created: number;
  readonly due: number;
  readonly attempts: number;
  /** Tasks that have no lane have none of what follows, and are done in the order in which they are due. */
  readonly lane?: TaskLane | undefined;
  /** Who caused it, such as an account, and which part of that, such as a workspace. */
  readonly sender?: string | undefined;
  readonly source?: string | undefined;
  /** Whom it may have to wait for. */
  readonly recipient?: string | undefined;
};

/** The workspaces that are being created within an account's quota, as JSON. */
export type ReservationRow = { readonly account: number; readonly workspaces: string };

/** Says that an async projector has work in a workspace, up to this event. */
export type PendingRow = { readonly projector: string; readonly wsid: number; readonly offset: number };

/** The scheduled time of a job's last run in a workspace. */
export type JobRunRow = { readonly wsid: number; readonly job: string; readonly time: number };

/** A rate limit's bucket. One that is full needs no row. */
export type BucketRow = { readonly name: string; readonly fullAt: number };

/** What a write with an idempotency key came to. The key and the request are kept as seals. */
export type OutcomeRow = {
  readonly wsid: number;
  readonly key: string;
  readonly request: string;
  readonly outcome: string;
  readonly expires: number;
};

/** The highest `offs` that has been written to a view. */
export type ViewOffsetRow = { readonly wsid: number; readonly view: string; readonly offset: number };

/** All the channels of one login or address, as JSON. */
export type SubscriberRow = { readonly subscriber: string; readonly channels: string; readonly expires: number };

export type ChannelRow = { readonly id: string; readonly subscriber: string; readonly expires: number };

/** A node that holds channels. Once it has expired, they no longer count. */
export type NodeRow = { readonly id: string; readonly expires: number };

export type BlobRow = {
  readonly wsid: number;
  /** The ID of a persistent BLOB, or the SUUID of a temporary one. */
  readonly handle: string;
  /** The random name of its chunks. */
  readonly content: string;
  readonly size: number;
  readonly contentType: string;
  /** As the bytes of an HTTP header, one to a character. */
  readonly name?: string | undefined;
  /** Whether it was uploaded for no particular field, so that any may take it. */
  readonly unbound: boolean;
  /** Who uploaded it, so that a command can refuse the file of another caller. */
  readonly uploader?: string | undefined;
  readonly expires?: number | undefined;
};

/** Chunks that are to be deleted at some time: those of an unfinished upload or of a temporary BLOB. */
export type UploadRow = {
  readonly wsid: number;
  readonly content: string;
  readonly chunks: number;
  readonly handle?: string | undefined;
  readonly expires: number;
};

export type ChunkRow = {
  readonly wsid: number;
  readonly content: string;
  readonly index: number;
  readonly bytes: Uint8Array;
};

export type ServiceRelations = {
  readonly tasks: Relation<TaskRow>;
  readonly reservations: Relation<ReservationRow>;
  readonly pending: Relation<PendingRow>;
  readonly jobRuns: Relation<JobRunRow>;
  readonly buckets: Relation<BucketRow>;
  readonly outcomes: Relation<OutcomeRow>;
  readonly viewOffsets: Relation<ViewOffsetRow>;
  readonly subscribers: Relation<SubscriberRow>;
  readonly channels: Relation<ChannelRow>;
  readonly nodes: Relation<NodeRow>;
  readonly blobs: Relation<BlobRow>;
  readonly uploads: Relation<UploadRow>;
  readonly chunks: Relation<ChunkRow>;
};

export function serviceRelations(app: string): ServiceRelations {
  return {
    tasks: defineRelation<TaskRow>(
      app,
      'tasks',
      {
        id: 'text',
        kind: 'text',
        payload: 'text',
        created: 'int',
        due: 'int',
        attempts: 'int',
        lane: 'text',
        sender: 'text',
        source: 'text',
        recipient: 'text',
      },
      { key: ['id'], indexes: [['due'], ['lane', 'sender', 'source', 'due']] },
    ),
    reservations: defineRelation<ReservationRow>(
      app,
      'reservations',
      { account: 'int', workspaces: 'text' },
      { key: ['account'] },
    ),
    pending: defineRelation<PendingRow>(
      app,
      'pending',
      { projector: 'text', wsid: 'int', offset: 'int' },
      { key: ['projector', 'wsid', 'offset'] },
    ),
    jobRuns: defineRelation<JobRunRow>(
      app,
      'jobRuns',
      { wsid: 'int', job: 'text', time: 'int' },
      { key: ['wsid', 'job'] },
    ),
    buckets: defineRelation<BucketRow>(
      app,
      'buckets',
      { name: 'text', fullAt: 'float' },
      { key: ['name'], indexes: [['fullAt']] },
    ),
    outcomes: defineRelation<OutcomeRow>(
      app,
      'outcomes',
      { wsid: 'int', key: 'text', request: 'text', outcome: 'text', expires: 'int' },
      { key: ['wsid', 'key'], indexes: [['expires']] },
    ),
    viewOffsets: defineRelation<ViewOffsetRow>(
      app,
      'viewOffsets',
      { wsid: 'int', view: 'text', offset: 'int' },
      { key: ['wsid', 'view'] },
    ),
    subscribers: defineRelation<SubscriberRow>(
      app,
      'subscribers',
      { subscriber: 'text', channels: 'text', expires: 'int' },
      { key: ['subscriber'], indexes: [['expires']] },
    ),
    channels: defineRelation<ChannelRow>(
      app,
      'channels',
      { id: 'text', subscriber: 'text', expires: 'int' },
      { key: ['id'], indexes: [['expires']] },
    ),
    nodes: defineRelation<NodeRow>(app, 'nodes', { id: 'text', expires: 'int' }, { key: ['id'] }),
    blobs: defineRelation<BlobRow>(
      app,
      'blobs',
      {
        wsid: 'int',
        handle: 'text',
        content: 'text',
        size: 'int',
        contentType: 'text',
        name: 'text',
        unbound: 'bool',
        expires: 'int',
        uploader: 'text',
      },
      { key: ['wsid', 'handle'] },
    ),
    uploads: defineRelation<UploadRow>(
      app,
      'uploads',
      { wsid: 'int', content: 'text', chunks: 'int', handle: 'text', expires: 'int' },
      { key: ['wsid', 'content'], indexes: [['expires']] },
    ),
    chunks: defineRelation<ChunkRow>(
      app,
      'chunks',
      { wsid: 'int', content: 'text', index: 'int', bytes: 'bytes' },
      { key: ['wsid', 'content', 'index'], bulky: true },
    ),
  };
}
