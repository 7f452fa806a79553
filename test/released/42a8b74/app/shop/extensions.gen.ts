// Generated from the schema of acme/store by `veranda types`. Do not edit.
import type * as veranda from 'veranda';

/** What `extensions.ts` of the package shop must export by default. */
export interface Extensions {
  commands: {
    PlaceOrder: veranda.TypedCommand<Schema, OrderTree, Card, PlacedInput | undefined>;
    Ship: veranda.TypedCommand<Schema, Parcel, veranda.NoFields, void>;
    Remark: veranda.TypedCommand<Schema, veranda.Fields, veranda.NoFields, void>;
  };
  queries: {
    BestSellers: veranda.TypedQuery<Schema, Period, SoldInput>;
    History: veranda.TypedQuery<Schema, veranda.NoFields, PastInput>;
    KioskKey: veranda.TypedQuery<Schema, veranda.NoFields, KeyInput>;
  };
  projectors: {
    CountSales: veranda.TypedSyncProjector<Schema, 'shop.PlaceOrder'>;
    ListParcels: veranda.TypedSyncProjector<Schema, 'shop.Ship'>;
    TrackStock: veranda.TypedAsyncProjector<Schema>;
    Book: veranda.TypedAsyncProjector<Schema, 'shop.PlaceOrder'>;
    MailReceipt: veranda.TypedAsyncProjector<Schema, 'shop.PlaceOrder'>;
  };
  jobs: {
    Tick: veranda.TypedJob<Schema>;
  };
  functions: {
    IsBarcode: (Code_1: string | undefined) => boolean | undefined;
  };
  devices?: veranda.TypedDeviceChecks<Schema>;
}

export interface Maker {
  'sys.QName': 'shop.Maker';
  'sys.ID': number;
  'sys.IsActive': boolean;
  Name: string;
  Country?: string;
}

export interface StoreDescriptor {
  'sys.QName': 'shop.StoreDescriptor';
  'sys.ID': number;
  'sys.IsActive': boolean;
  Name: string;
}

/** Something that the shop sells. */
export interface Item {
  'sys.QName': 'shop.Item';
  'sys.ID': number;
  'sys.IsActive': boolean;
  Name: string;
  Maker?: number;
  Stock: number;
  Price?: bigint;
  Cost?: bigint;
  Serial?: bigint;
  Barcode?: string;
  Picture?: number;
}

export interface Part {
  'sys.QName': 'shop.Part';
  'sys.ID': number;
  'sys.IsActive': boolean;
  'sys.ParentID': number;
  'sys.Container': string;
  Label: string;
}

export interface Note {
  'sys.QName': 'shop.Note';
  'sys.ID': number;
  'sys.IsActive': boolean;
  'sys.ParentID': number;
  'sys.Container': string;
  Text?: string;
}

/** A field of each type, and all of them in one UNIQUE. */
export interface Sample {
  'sys.QName': 'shop.Sample';
  'sys.ID': number;
  'sys.IsActive': boolean;
  Text?: string;
  Raw?: Uint8Array;
  Tiny?: number;
  Small?: number;
  Medium?: number;
  Large?: bigint;
  Single?: number;
  Double?: number;
  Amount?: bigint;
  Moment?: number;
  Flag?: boolean;
  Kind?: string;
  Link?: number;
  File?: number;
}

export interface Customer {
  'sys.QName': 'shop.Customer';
  'sys.ID': number;
  'sys.IsActive': boolean;
  Email?: string;
}

export interface Till {
  'sys.QName': 'shop.Till';
  'sys.ID': number;
  'sys.IsActive': boolean;
  Login: string;
}

export interface Settings {
  'sys.QName': 'shop.Settings';
  'sys.ID': number;
  'sys.IsActive': boolean;
  Motto?: string;
  Open?: boolean;
}

export interface Counter {
  'sys.QName': 'shop.Counter';
  'sys.ID': number;
  'sys.IsActive': boolean;
  Orders: number;
}

export interface Bill {
  'sys.QName': 'shop.Bill';
  'sys.ID': number;
  'sys.IsActive': boolean;
  OrderID: number;
  Total?: bigint;
  Clerk?: string;
}

export interface Entry {
  'sys.QName': 'shop.Entry';
  'sys.ID': number;
  'sys.IsActive': boolean;
  'sys.ParentID': number;
  'sys.Container': string;
  Text?: string;
}

export interface Order {
  'sys.QName': 'shop.Order';
  'sys.ID': number;
  MailTo?: string;
}

export interface Line {
  'sys.QName': 'shop.Line';
  'sys.ID': number;
  'sys.ParentID': number;
  'sys.Container': string;
  Item: number;
  Qty: number;
}

export interface Sales {
  'sys.QName': 'shop.Sales';
  Year: number;
  Item: number;
  Qty: number;
  Revenue: bigint;
  offs?: bigint;
}

export interface Moves {
  'sys.QName': 'shop.Moves';
  Year: number;
  Offset: bigint;
  Name: string;
  IsNew?: boolean;
  IsActive?: boolean;
  Before?: number;
  After?: number;
  Serial?: bigint;
}

export interface Parcels {
  'sys.QName': 'shop.Parcels';
  Year: number;
  Street: string;
  Weight?: bigint;
}

export interface Ledger {
  'sys.QName': 'shop.Ledger';
  Year: number;
  Book: string;
  Orders: number;
}

export interface Ticks {
  'sys.QName': 'shop.Ticks';
  Year: number;
  Time: number;
  Runs: number;
}

export interface Card {
  'sys.QName': 'shop.Card';
  Pin?: string;
}

export interface Placed {
  'sys.QName': 'shop.Placed';
  Bill: number;
  Total: bigint;
  HasPin?: boolean;
}

export interface Period {
  'sys.QName': 'shop.Period';
  Year: number;
}

export interface Sold {
  'sys.QName': 'shop.Sold';
  Name?: string;
  Qty?: number;
  Revenue?: bigint;
}

export interface Past {
  'sys.QName': 'shop.Past';
  Offset?: bigint;
  Time?: number;
  Command?: string;
  Tables?: string;
}

export interface Key {
  'sys.QName': 'shop.Key';
  Token?: string;
}

export interface Address {
  'sys.QName': 'shop.Address';
  Street: string;
}

export interface Parcel {
  'sys.QName': 'shop.Parcel';
  Weight?: bigint;
  To: Address[];
}

/** What is written as a shop.Placed. */
export interface PlacedInput {
  Bill: number;
  Total: bigint | number;
  HasPin?: boolean | null;
}

/** A shop.Order with its containers. */
export interface OrderTree {
  'sys.QName': 'shop.Order';
  'sys.ID': number;
  MailTo?: string;
  Lines: Line[];
}

/** What is written as a shop.Sold. */
export interface SoldInput {
  Name?: string | null;
  Qty?: number | null;
  Revenue?: bigint | number | null;
}

/** What is written as a shop.Past. */
export interface PastInput {
  Offset?: bigint | number | null;
  Time?: number | null;
  Command?: string | null;
  Tables?: string | null;
}

/** What is written as a shop.Key. */
export interface KeyInput {
  Token?: string | null;
}

/** What is written as a shop.Bill. */
export interface BillInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  OrderID: number;
  Total?: bigint | number | null;
  Clerk?: string | null;
  Entries?: readonly EntryInput[];
}

/** What is written as a shop.Counter. */
export interface CounterInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  Orders: number;
}

/** What is written as a shop.Customer. */
export interface CustomerInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  Email?: string | null;
}

/** What is written as a shop.Entry. */
export interface EntryInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  'sys.ParentID'?: number;
  'sys.Container'?: string;
  Text?: string | null;
}

/** What is written as a shop.Item. */
export interface ItemInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  Name: string;
  Maker?: number | null;
  Stock?: number;
  Price?: bigint | number | null;
  Cost?: bigint | number | null;
  Serial?: bigint | number | null;
  Barcode?: string | null;
  Picture?: number | null;
  Parts?: readonly PartInput[];
}

/** What is written as a shop.Maker. */
export interface MakerInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  Name: string;
  Country?: string | null;
}

/** What is written as a shop.Note. */
export interface NoteInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  'sys.ParentID'?: number;
  'sys.Container'?: string;
  Text?: string | null;
}

/** What is written as a shop.Part. */
export interface PartInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  'sys.ParentID'?: number;
  'sys.Container'?: string;
  Label: string;
  Notes?: readonly NoteInput[];
}

/** What is written as a shop.Sample. */
export interface SampleInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  Text?: string | null;
  Raw?: Uint8Array | null;
  Tiny?: number | null;
  Small?: number | null;
  Medium?: number | null;
  Large?: bigint | number | null;
  Single?: number | null;
  Double?: number | null;
  Amount?: bigint | number | null;
  Moment?: number | null;
  Flag?: boolean | null;
  Kind?: string | null;
  Link?: number | null;
  File?: number | null;
}

/** What is written as a shop.Settings. */
export interface SettingsInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  Motto?: string | null;
  Open?: boolean | null;
}

/** What is written as a shop.StoreDescriptor. */
export interface StoreDescriptorInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  Name: string;
}

/** What is written as a shop.Till. */
export interface TillInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  Login: string;
}

/** What is written as a sys.AppWorkspace. */
export interface SysAppWorkspaceInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
}

/** The settings of an app workspace. */
export interface SysAppWorkspace {
  'sys.QName': 'sys.AppWorkspace';
  'sys.ID': number;
  'sys.IsActive': boolean;
}

/** An uploaded file, and the record that it belongs to. */
export interface SysBLOB {
  'sys.QName': 'sys.BLOB';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The state of the upload. */
  status?: number;
  /** The table for which it was uploaded. */
  OwnerRecord?: string;
  /** The blob field for which it was uploaded. */
  OwnerRecordField?: string;
  /** The record that holds it, once one does. */
  OwnerRecordID?: number;
}

/** A workspace that was created in this one. */
export interface SysChildWorkspace {
  'sys.QName': 'sys.ChildWorkspace';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** A name that no other child of this workspace has ever had. */
  WSName: string;
  /** The descriptor of the workspace type. */
  WSKind: string;
  /** The fields of that descriptor, as JSON text. */
  WSKindInitializationData?: string;
  /** The cluster that holds the workspace. There is only cluster 1. */
  WSClusterID?: number;
  /** The template to start from. */
  TemplateName?: string;
  /** The parameters of the template. */
  TemplateParams?: string;
  /** The ID of the child workspace. */
  WSID?: bigint;
  /** Why it cannot be used. */
  WSError?: string;
}

/** What is written as a sys.DeviceProfile. */
export interface SysDeviceProfileInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
}

/** The settings of a device. */
export interface SysDeviceProfile {
  'sys.QName': 'sys.DeviceProfile';
  'sys.ID': number;
  'sys.IsActive': boolean;
}

/** What is written as a sys.Invite. */
export interface SysInviteInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The address that was invited. */
  Email: string;
  /** The login that was invited. */
  Login?: string | null;
  /** The login that accepted. */
  ActualLogin?: string | null;
  /** Qualified role names, separated by commas. */
  Roles?: string | null;
  /** 2 invited, 4 joined, 7 cancelled, 9 left. */
  State: number;
  /** Until when it can be accepted. */
  ExpireDatetime?: number | null;
  /** Stands for the code that was mailed, which only the invitee knows. */
  VerificationCode?: string | null;
  /** When the address was first invited. */
  Created?: number | null;
  /** When the invitation last changed. */
  Updated?: number | null;
  /** The membership that it led to. */
  SubjectID?: number | null;
  /** 1 if a user accepted, 2 if a device did. */
  SubjectKind?: number | null;
  /** The profile workspace of the login that accepted. */
  InviteeProfileWSID?: bigint | number | null;
}

/** An invitation to this workspace. There is one for each address. */
export interface SysInvite {
  'sys.QName': 'sys.Invite';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The address that was invited. */
  Email: string;
  /** The login that was invited. */
  Login?: string;
  /** The login that accepted. */
  ActualLogin?: string;
  /** Qualified role names, separated by commas. */
  Roles?: string;
  /** 2 invited, 4 joined, 7 cancelled, 9 left. */
  State: number;
  /** Until when it can be accepted. */
  ExpireDatetime?: number;
  /** Stands for the code that was mailed, which only the invitee knows. */
  VerificationCode?: string;
  /** When the address was first invited. */
  Created?: number;
  /** When the invitation last changed. */
  Updated?: number;
  /** The membership that it led to. */
  SubjectID?: number;
  /** 1 if a user accepted, 2 if a device did. */
  SubjectKind?: number;
  /** The profile workspace of the login that accepted. */
  InviteeProfileWSID?: bigint;
}

/** What is written as a sys.JoinedWorkspace. */
export interface SysJoinedWorkspaceInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The ID of the joined workspace. */
  InvitingWorkspaceWSID: bigint | number;
  /** Its name. */
  WSName: string;
  /** The roles held there, separated by commas. */
  Roles: string;
}

/** In a profile: a workspace that its owner has joined. */
export interface SysJoinedWorkspace {
  'sys.QName': 'sys.JoinedWorkspace';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The ID of the joined workspace. */
  InvitingWorkspaceWSID: bigint;
  /** Its name. */
  WSName: string;
  /** The roles held there, separated by commas. */
  Roles: string;
}

/** What is written as a sys.Subject. */
export interface SysSubjectInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The member's login, or sys.Guest for callers without a token. */
  Login: string;
  /** 1 for a user, 2 for a device. */
  SubjectKind: number;
  /** Qualified role names, separated by commas. */
  Roles: string;
  /** The member's profile workspace. */
  ProfileWSID?: bigint | number | null;
}

/** A member of this workspace. While the record is active, its login holds its roles here. */
export interface SysSubject {
  'sys.QName': 'sys.Subject';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The member's login, or sys.Guest for callers without a token. */
  Login: string;
  /** 1 for a user, 2 for a device. */
  SubjectKind: number;
  /** Qualified role names, separated by commas. */
  Roles: string;
  /** The member's profile workspace. */
  ProfileWSID?: bigint;
}

/** What is written as a sys.UserProfile. */
export interface SysUserProfileInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The name to show for this user. */
  DisplayName?: string | null;
}

/** What a user says about themselves. */
export interface SysUserProfile {
  'sys.QName': 'sys.UserProfile';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The name to show for this user. */
  DisplayName?: string;
}

/** What this workspace is, who owns it and whether it is active. */
export interface SysWorkspaceDescriptor {
  'sys.QName': 'sys.WorkspaceDescriptor';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The ID of this workspace. */
  WSID?: bigint;
  /** Its name, unique within its parent. */
  WSName: string;
  /** The descriptor of its workspace type. */
  WSKind: string;
  /** The JSON text with which that descriptor was filled. */
  WSKindInitializationData?: string;
  /** The template that was asked for. */
  TemplateName?: string;
  /** The parameters of the template. */
  TemplateParams?: string;
  /** The workspace in which it was created. */
  OwnerWSID?: bigint;
  /** The ID of the record that stands for it there. */
  OwnerID?: bigint;
  /** The app of the owning workspace, as owner/app. */
  OwnerApp?: string;
  /** When it was created. */
  CreatedAtMs: number;
  /** When it became ready. */
  InitCompletedAtMs?: number;
  /** Why it could not be created. */
  CreateError?: string;
  /** Why it could not be initialised. */
  InitError?: string;
  /** 0 while it is active, 2 once it is deactivated. */
  Status?: number;
}

/** What is written as a shop.Ledger. */
export interface LedgerInput {
  Year: number;
  Book: string;
  Orders: number;
}

/** What is written as a shop.Moves. */
export interface MovesInput {
  Year: number;
  Offset: bigint | number;
  Name: string;
  IsNew?: boolean | null;
  IsActive?: boolean | null;
  Before?: number | null;
  After?: number | null;
  Serial?: bigint | number | null;
}

/** What is written as a shop.Parcels. */
export interface ParcelsInput {
  Year: number;
  Street: string;
  Weight?: bigint | number | null;
}

/** What is written as a shop.Sales. */
export interface SalesInput {
  Year: number;
  Item: number;
  Qty: number;
  Revenue: bigint | number;
  offs?: bigint | number | null;
}

/** What is written as a shop.Ticks. */
export interface TicksInput {
  Year: number;
  Time: number;
  Runs: number;
}

/** Subscribe to this view to hear of every change to configuration data. */
export interface SysCollectionView {
  'sys.QName': 'sys.CollectionView';
  /** Always 1. */
  PartKey: number;
  /** The table that changed. */
  DocQName: string;
  /** The offset of the event that last changed it. */
  offs: bigint;
}

/** What is written as a sys.CollectionView. */
export interface SysCollectionViewInput {
  /** Always 1. */
  PartKey: number;
  /** The table that changed. */
  DocQName: string;
  /** The offset of the event that last changed it. */
  offs: bigint | number;
}

export interface SysCancelSentInviteParams {
  'sys.QName': 'sys.CancelSentInviteParams';
  /** The invitation to withdraw. */
  InviteID: number;
}

export interface SysInitChildWorkspaceParams {
  'sys.QName': 'sys.InitChildWorkspaceParams';
  /** A name that no other child of this workspace has ever had. */
  WSName: string;
  /** The descriptor of the workspace type. */
  WSKind: string;
  /** The fields of that descriptor, as JSON text. */
  WSKindInitializationData?: string;
  /** The cluster that holds the workspace. There is only cluster 1. */
  WSClusterID?: number;
  /** The template to start from. */
  TemplateName?: string;
  /** The parameters of the template. */
  TemplateParams?: string;
}

export interface SysInitiateCancelAcceptedInviteParams {
  'sys.QName': 'sys.InitiateCancelAcceptedInviteParams';
  /** The invitation of the member to remove. */
  InviteID: number;
}

export interface SysInitiateInvitationByEMailParams {
  'sys.QName': 'sys.InitiateInvitationByEMailParams';
  /** The address to invite. */
  Email: string;
  /** The roles to give: qualified names, separated by commas. */
  Roles: string;
  /** Until when the invitation can be accepted. */
  ExpireDatetime: number;
  /** "text:" and the mail's body, which may use ${VerificationCode}, ${InviteID}, ${WSID}, ${WSName} and ${Email}. */
  EmailTemplate: string;
  /** The mail's subject. */
  EmailSubject: string;
}

export interface SysInitiateJoinWorkspaceParams {
  'sys.QName': 'sys.InitiateJoinWorkspaceParams';
  /** The invitation to accept. */
  InviteID: number;
  /** The code from the invitation mail. */
  VerificationCode: string;
}

export interface SysInitiateUpdateInviteRolesParams {
  'sys.QName': 'sys.InitiateUpdateInviteRolesParams';
  /** The member's invitation. */
  InviteID: number;
  /** The new roles: qualified names, separated by commas. */
  Roles: string;
  /** "text:" and the mail's body, which may use ${Roles}. */
  EmailTemplate: string;
  /** The mail's subject. */
  EmailSubject: string;
}

/** The forms of each table, view and command argument, by qualified name. */
export type Schema = {
  tables: {
    'shop.Bill': {
      record: Bill;
      create: BillInput;
      update: veranda.UpdateOf<BillInput, 'Entries'>;
      unique: never;
      id: [id: number];
    };
    'shop.Counter': {
      record: Counter;
      create: CounterInput;
      update: veranda.UpdateOf<CounterInput>;
      unique: never;
      id: [id?: number];
    };
    'shop.Customer': {
      record: Customer;
      create: CustomerInput;
      update: veranda.UpdateOf<CustomerInput>;
      unique: never;
      id: [id: number];
    };
    'shop.Entry': {
      record: Entry;
      create: EntryInput & { 'sys.ParentID': number; 'sys.Container': string };
      update: veranda.UpdateOf<EntryInput>;
      unique: never;
      id: [id: number];
    };
    'shop.Item': {
      record: Item;
      create: ItemInput;
      update: veranda.UpdateOf<ItemInput, 'Parts'>;
      unique: { Name: string };
      id: [id: number];
    };
    'shop.Line': {
      record: Line;
      create: never;
      update: never;
      unique: never;
      id: [id: number];
    };
    'shop.Maker': {
      record: Maker;
      create: MakerInput;
      update: veranda.UpdateOf<MakerInput>;
      unique: never;
      id: [id: number];
    };
    'shop.Note': {
      record: Note;
      create: NoteInput & { 'sys.ParentID': number; 'sys.Container': string };
      update: veranda.UpdateOf<NoteInput>;
      unique: never;
      id: [id: number];
    };
    'shop.Order': {
      record: Order;
      create: never;
      update: never;
      unique: never;
      id: [id: number];
    };
    'shop.Part': {
      record: Part;
      create: PartInput & { 'sys.ParentID': number; 'sys.Container': string };
      update: veranda.UpdateOf<PartInput, 'Notes'>;
      unique: never;
      id: [id: number];
    };
    'shop.Sample': {
      record: Sample;
      create: SampleInput;
      update: veranda.UpdateOf<SampleInput>;
      unique: { Text: string; Raw: Uint8Array; Tiny: number; Small: number; Medium: number; Large: bigint | number; Single: number; Double: number; Amount: bigint | number; Moment: number; Flag: boolean; Kind: string; Link: number };
      id: [id: number];
    };
    'shop.Settings': {
      record: Settings;
      create: SettingsInput;
      update: veranda.UpdateOf<SettingsInput>;
      unique: never;
      id: [id?: number];
    };
    'shop.StoreDescriptor': {
      record: StoreDescriptor;
      create: StoreDescriptorInput;
      update: veranda.UpdateOf<StoreDescriptorInput>;
      unique: never;
      id: [id?: number];
    };
    'shop.Till': {
      record: Till;
      create: TillInput;
      update: veranda.UpdateOf<TillInput>;
      unique: { Login: string };
      id: [id: number];
    };
    'sys.AppWorkspace': {
      record: SysAppWorkspace;
      create: SysAppWorkspaceInput;
      update: veranda.UpdateOf<SysAppWorkspaceInput>;
      unique: never;
      id: [id?: number];
    };
    'sys.BLOB': {
      record: SysBLOB;
      create: never;
      update: never;
      unique: never;
      id: [id: number];
    };
    'sys.ChildWorkspace': {
      record: SysChildWorkspace;
      create: never;
      update: never;
      unique: never;
      id: [id: number];
    };
    'sys.DeviceProfile': {
      record: SysDeviceProfile;
      create: SysDeviceProfileInput;
      update: veranda.UpdateOf<SysDeviceProfileInput>;
      unique: never;
      id: [id?: number];
    };
    'sys.Invite': {
      record: SysInvite;
      create: SysInviteInput;
      update: veranda.UpdateOf<SysInviteInput>;
      unique: { Email: string };
      id: [id: number];
    };
    'sys.JoinedWorkspace': {
      record: SysJoinedWorkspace;
      create: SysJoinedWorkspaceInput;
      update: veranda.UpdateOf<SysJoinedWorkspaceInput>;
      unique: never;
      id: [id: number];
    };
    'sys.Subject': {
      record: SysSubject;
      create: SysSubjectInput;
      update: veranda.UpdateOf<SysSubjectInput>;
      unique: { Login: string };
      id: [id: number];
    };
    'sys.UserProfile': {
      record: SysUserProfile;
      create: SysUserProfileInput;
      update: veranda.UpdateOf<SysUserProfileInput>;
      unique: never;
      id: [id?: number];
    };
    'sys.WorkspaceDescriptor': {
      record: SysWorkspaceDescriptor;
      create: never;
      update: never;
      unique: never;
      id: [id?: number];
    };
  };
  views: {
    'shop.Ledger': {
      row: Ledger;
      put: LedgerInput;
      key: { Year: number; Book: string };
      range: { Year: number; Book?: string };
    };
    'shop.Moves': {
      row: Moves;
      put: MovesInput;
      key: { Year: number; Offset: bigint | number; Name: string };
      range: { Year: number; Offset?: bigint | number; Name?: string };
    };
    'shop.Parcels': {
      row: Parcels;
      put: ParcelsInput;
      key: { Year: number; Street: string };
      range: { Year: number; Street?: string };
    };
    'shop.Sales': {
      row: Sales;
      put: SalesInput;
      key: { Year: number; Item: number };
      range: { Year: number; Item?: number };
    };
    'shop.Ticks': {
      row: Ticks;
      put: TicksInput;
      key: { Year: number; Time: number };
      range: { Year: number; Time?: number };
    };
    'sys.CollectionView': {
      row: SysCollectionView;
      put: SysCollectionViewInput;
      key: { PartKey: number; DocQName: string };
      range: { PartKey: number; DocQName?: string };
    };
  };
  commands: {
    'shop.PlaceOrder': OrderTree;
    'shop.Remark': veranda.Fields;
    'shop.Ship': Parcel;
    'sys.CUD': veranda.NoFields;
    'sys.CancelSentInvite': SysCancelSentInviteParams;
    'sys.InitChildWorkspace': SysInitChildWorkspaceParams;
    'sys.InitiateCancelAcceptedInvite': SysInitiateCancelAcceptedInviteParams;
    'sys.InitiateDeactivateWorkspace': veranda.NoFields;
    'sys.InitiateInvitationByEMail': SysInitiateInvitationByEMailParams;
    'sys.InitiateJoinWorkspace': SysInitiateJoinWorkspaceParams;
    'sys.InitiateLeaveWorkspace': veranda.NoFields;
    'sys.InitiateUpdateInviteRoles': SysInitiateUpdateInviteRolesParams;
    'sys.RegisterTempBLOB1d': veranda.NoFields;
    'sys.UploadBLOBHelper': veranda.NoFields;
  };
};
