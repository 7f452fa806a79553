/** What the server itself stores for each app. The names have no dot, so they cannot clash with an app's. */
import { defineRelation, type Relation } from '../../storage/relation.js';

/** The `kind` of the workspaces that an app has from the start. */
export const APP_WORKSPACE = 'sys.AppWorkspace';

/** The kinds of the workspaces whose WSIDs a `user` field may hold. */
export const PROFILE_KINDS: readonly unknown[] = ['sys.UserProfile', 'sys.DeviceProfile'];

export type WorkspaceRow = {
  readonly wsid: number;
  /** The name of its descriptor. */
  readonly kind: string;
  /** The WSID of the workspace in which it was created. */
  readonly owner?: number;
  /** The account that it counts against. Without it, that is its owner's, or itself if it has no owner. */
  readonly account?: number | undefined;
  readonly active: boolean;
  /** Why its descriptor could not be filled. Such a workspace takes no commands. */
  readonly error?: string;
  /** The offset of its last event. */
  readonly offset: number;
  readonly nextId: number;
};

export type EventRow = {
  readonly wsid: number;
  readonly offset: number;
  readonly time: number;
  readonly command: string;
  /** The argument and the changes, as JSON. */
  readonly body: string;
};

/** Tells which table a record is in. */
export type DirectoryRow = {
  readonly wsid: number;
  readonly id: number;
  readonly table: string;
  /** The offset of the event that last changed the record. */
  readonly offset: number;
};

/** The claim of an active record on the values of one `UNIQUE`. */
export type UniqueRow = {
  readonly wsid: number;
  readonly table: string;
  readonly values: string;
  readonly id: number;
};

/** Finds a record of a built-in table by a name that stays its own, active or not. */
export type NameRow = {
  readonly wsid: number;
  readonly table: string;
  readonly name: string;
  readonly id: number;
};

/** How far a projector has come in a workspace's log. A sync projector has a row only while it lacks code. */
export type PositionRow = {
  readonly wsid: number;
  readonly projector: string;
  readonly offset: number;
  /** How often the next event has failed, and when it is to be tried again. */
  readonly failures?: number;
  readonly retryAt?: number;
};

/** What a device has from its maker. One that the operator made has none of it. */
export type DeviceOrigin = {
  /** The profile of the login, or the workspace of the API token, that made it. It ends when that is deactivated. */
  readonly maker: number;
  readonly account: number;
  /** The login, or the ID of the API token, that made the first device of its chain. */
  readonly makerLogin?: string | undefined;
  readonly apiToken?: string | undefined;
  /** When it ends; 0 once its maker has ended. */
  readonly expires?: number | undefined;
};

/** A workspace of an account that is not below its profile: a device's profile, or a child of an app workspace. */
export type HoldingRow = { readonly account: number; readonly wsid: number };

export type LoginRow = Partial<DeviceOrigin> & {
  readonly login: string;
  readonly passwordHash: string;
  /** 1 for a user, 2 for a device. */
  readonly subjectKind: number;
  readonly profile: number;
  /** Separated by commas. */
  readonly globalRoles?: string;
  /** Copied into its tokens. Changing it ends them all. */
  readonly stamp: string;
  /** A second name to sign in with. */
  readonly alias?: string | undefined;
  /** Whether only the alias signs in. */
  readonly aliasOnly?: boolean;
};

export type AliasRow = { readonly alias: string; readonly login: string };

export type SystemRelations = {
  readonly workspaces: Relation<WorkspaceRow>;
  readonly events: Relation<EventRow>;
  readonly directory: Relation<DirectoryRow>;
  readonly uniques: Relation<UniqueRow>;
  readonly names: Relation<NameRow>;
  readonly positions: Relation<PositionRow>;
  readonly logins: Relation<LoginRow>;
  readonly aliases: Relation<AliasRow>;
  readonly holdings: Relation<HoldingRow>;
};

export function systemRelations(app: string): SystemRelations {
  return {
    workspaces: defineRelation<WorkspaceRow>(
      app,
      'workspaces',
      {
        wsid: 'int',
        kind: 'text',
        owner: 'int',
        active: 'bool',
        error: 'text',
        offset: 'int',
        nextId: 'int',
        account: 'int',
      },
      { key: ['wsid'], hot: true },
    ),
    events: defineRelation<EventRow>(
      app,
      'events',
      { wsid: 'int', offset: 'int', time: 'int', command: 'text', body: 'text' },
      { key: ['wsid', 'offset'], indexes: [['wsid', 'time', 'offset']] },
    ),
    directory: defineRelation<DirectoryRow>(
      app,
      'directory',
      { wsid: 'int', id: 'int', table: 'text', offset: 'int' },
      { key: ['wsid', 'id'] },
    ),
    uniques: defineRelation<UniqueRow>(
      app,
      'uniques',
      { wsid: 'int', table: 'text', values: 'text', id: 'int' },
      { key: ['wsid', 'table', 'values'], hot: true },
    ),
    names: defineRelation<NameRow>(
      app,
      'names',
      { wsid: 'int', table: 'text', name: 'text', id: 'int' },
      { key: ['wsid', 'table', 'name'] },
    ),
    positions: defineRelation<PositionRow>(
      app,
      'positions',
      { wsid: 'int', projector: 'text', offset: 'int', failures: 'int', retryAt: 'int' },
      { key: ['wsid', 'projector'] },
    ),
    holdings: defineRelation<HoldingRow>(
      app,
      'holdings',
      { account: 'int', wsid: 'int' },
      { key: ['account', 'wsid'] },
    ),
    aliases: defineRelation<AliasRow>(app, 'aliases', { alias: 'text', login: 'text' }, { key: ['alias'] }),
    logins: defineRelation<LoginRow>(
      app,
      'logins',
      {
        login: 'text',
        passwordHash: 'text',
        subjectKind: 'int',
        profile: 'int',
        globalRoles: 'text',
        stamp: 'text',
        alias: 'text',
        aliasOnly: 'bool',
        maker: 'int',
        account: 'int',
        makerLogin: 'text',
        apiToken: 'text',
        expires: 'int',
      },
      { key: ['login'], indexes: [['maker'], ['expires']], hot: true },
    ),
  };
}
