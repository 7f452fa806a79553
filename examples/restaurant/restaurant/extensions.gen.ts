// Generated from the schema of acme/restaurant by `veranda types`. Do not edit.
import type * as veranda from 'veranda';

/** What `extensions.ts` of the package restaurant must export by default. */
export interface Extensions {
  commands: {
    /** Takes an order, prices its lines and writes its bill. Answers 409 if an article is sold out or off the menu. */
    PlaceOrder: veranda.TypedCommand<Schema, OrderTree, veranda.NoFields, PlacedOrderInput | undefined>;
    /** Marks a bill as paid, and attaches the photo of its slip. Answers 403 if the photo is not the caller's upload. */
    PayByCard: veranda.TypedCommand<Schema, CardPayment, veranda.NoFields, void>;
  };
  queries: {
    /** Finds the customer with a phone number. The list is empty if there is none. */
    CustomerByPhone: veranda.TypedQuery<Schema, PhoneNumber, FoundCustomerInput>;
    /** Ranks the articles by what they brought in during a year or a month. */
    BestSellers: veranda.TypedQuery<Schema, Period, ArticleSalesInput>;
  };
  projectors: {
    /** Adds each new bill to the sales of its day. */
    CountSales: veranda.TypedSyncProjector<Schema>;
    /** Mails a receipt when the bill of a customer with an e-mail address is paid. */
    MailReceipt: veranda.TypedAsyncProjector<Schema>;
  };
  jobs?: { [name: string]: never };
  triggers?: { [name: string]: never };
  functions: {
    /** Whether a name is in the IANA time zone database. */
    IsTimeZone: (Name_1: string | undefined) => boolean | undefined;
  };
  devices?: veranda.TypedDeviceChecks<Schema>;
}

/** The name of the restaurant, and where its day begins. */
export interface Settings {
  'sys.QName': 'restaurant.Settings';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The name over the door. */
  Name: string;
  /** Decides to which day a sale counts: an IANA name such as Europe/Lisbon. */
  TimeZone: string;
}

/** Departments that are taxed alike, such as Food or Drinks. */
export interface Group {
  'sys.QName': 'restaurant.Group';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** No two groups have the same name. */
  Name: string;
  /** The tax that the prices include, in percent. */
  VatPercent: number;
}

/** A section of the menu, such as Starters or Wine. */
export interface Department {
  'sys.QName': 'restaurant.Department';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The heading on the menu. No two departments have the same. */
  Name: string;
  /** The group that it belongs to. */
  Group: number;
  /** Its place on the menu, the lowest first. */
  Position: number;
}

/** A dish or a drink. */
export interface Article {
  'sys.QName': 'restaurant.Article';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The name on the menu. No two articles of a department have the same. */
  Name: string;
  /** The line under the name. */
  Description?: string;
  /** The section in which it is listed. */
  Department: number;
  /** How it looks when it is served. */
  Picture?: number;
  /** Made without meat or fish. */
  Vegetarian: boolean;
  /** The kitchen has run out, so it cannot be ordered. */
  SoldOut: boolean;
  /** Advice for the staff. Partners do not see it. */
  KitchenNote?: string;
}

/** One size of an article, with its price. */
export interface Price {
  'sys.QName': 'restaurant.Price';
  'sys.ID': number;
  'sys.IsActive': boolean;
  'sys.ParentID': number;
  'sys.Container': string;
  /** Such as glass or bottle. */
  Size: string;
  /** What the guest pays, in ten-thousandths: 45000 is 4.50. */
  Amount: bigint;
  /** What the ingredients cost, in ten-thousandths. Waiters and partners do not see it. */
  Cost?: bigint;
}

/** A table at which guests sit. */
export interface DiningTable {
  'sys.QName': 'restaurant.DiningTable';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The number by which the staff call it. */
  Number: number;
  /** How many guests it takes. */
  Seats: number;
  /** Where it stands, such as Terrace. */
  Area?: string;
}

/** A guest who is known by name. */
export interface Customer {
  'sys.QName': 'restaurant.Customer';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** How they like to be addressed. */
  Name: string;
  /** In international form, such as +12025550101. No two customers have the same. */
  Phone: string;
  /** Where their receipts go. They prove it with a mailed code. */
  Email?: string;
  /** Taken off every price that they pay. Only a manager sets it. */
  DiscountPercent: number;
  /** Allergies and preferences. */
  Note?: string;
}

/** What a table asked for, exactly as the waiter took it down. It never changes. */
export interface Order {
  'sys.QName': 'restaurant.Order';
  'sys.ID': number;
  /** Where to serve it. */
  DiningTable: number;
  /** The customer whose discount applies, if any. */
  Customer?: number;
}

/** One article in one size. */
export interface OrderLine {
  'sys.QName': 'restaurant.OrderLine';
  'sys.ID': number;
  'sys.ParentID': number;
  'sys.Container': string;
  /** The article and its size: the ID of one of its Prices. */
  Price: number;
  /** How many. */
  Quantity: number;
  /** For the kitchen, such as "no onions". */
  Wish?: string;
}

/** What an order costs. PlaceOrder writes it, at the prices of that moment. */
export interface Bill {
  'sys.QName': 'restaurant.Bill';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The ID of the order. */
  OrderID: bigint;
  /** Where the order was served. */
  DiningTable: number;
  /** The customer whose discount was applied. */
  Customer?: number;
  /** The login of whoever took the order. */
  Waiter?: string;
  /** When the order was placed. */
  PlacedAt: number;
  /** The sum of the lines, in ten-thousandths. */
  Total: bigint;
  /** Whether it has been settled. */
  Paid: boolean;
  /** What the guest added, in ten-thousandths. */
  Tip?: bigint;
  /** A photo of the signed card slip. PayByCard attaches it. */
  Slip?: number;
}

/** A line of the order, priced. */
export interface BillLine {
  'sys.QName': 'restaurant.BillLine';
  'sys.ID': number;
  'sys.IsActive': boolean;
  'sys.ParentID': number;
  'sys.Container': string;
  /** What was sold. */
  Article: number;
  /** Its name and size as they were then. */
  Text: string;
  /** How many. */
  Quantity: number;
  /** The price of them all after the discount, in ten-thousandths. */
  Amount: bigint;
}

/** What each article sold on each day. A read names the Year in its filter. */
export interface DailySales {
  'sys.QName': 'restaurant.DailySales';
  /** The year, in the restaurant's time zone. */
  Year: number;
  /** From 1 to 12. */
  Month: number;
  /** From 1 to 31. */
  Day: number;
  /** What was sold. */
  Article: number;
  /** How many, in all sizes together. */
  Quantity: number;
  /** What they brought in, in ten-thousandths. */
  Revenue: bigint;
  /** The position in the workspace's log of the last order that was counted. */
  offs: bigint;
}

export interface PlacedOrder {
  'sys.QName': 'restaurant.PlacedOrder';
  /** The bill that was written. */
  Bill: number;
  /** Its total, in ten-thousandths. */
  Total: bigint;
}

export interface CardPayment {
  'sys.QName': 'restaurant.CardPayment';
  /** The bill that was paid. */
  Bill: number;
  /** The ID of a photo that the caller has uploaded for Bill.Slip. */
  Slip?: bigint;
}

export interface PhoneNumber {
  'sys.QName': 'restaurant.PhoneNumber';
  /** The number to look for. Spaces, dashes and brackets are ignored. */
  Phone: string;
}

export interface FoundCustomer {
  'sys.QName': 'restaurant.FoundCustomer';
  /** The customer, for use in an order. */
  Customer: number;
  /** Their name. */
  Name: string;
}

export interface Period {
  'sys.QName': 'restaurant.Period';
  /** The year, in the restaurant's time zone. */
  Year: number;
  /** From 1 to 12. Without it, the whole year counts. */
  Month?: number;
}

export interface ArticleSales {
  'sys.QName': 'restaurant.ArticleSales';
  /** What was sold. */
  Article: number;
  /** Its name. */
  Name: string;
  /** How many, in all sizes together. */
  Quantity: number;
  /** What they brought in, in ten-thousandths. */
  Revenue: bigint;
}

/** What is written as a restaurant.PlacedOrder. */
export interface PlacedOrderInput {
  /** The bill that was written. */
  Bill: number;
  /** Its total, in ten-thousandths. */
  Total: bigint | number;
}

/** A restaurant.Order with its containers. */
export interface OrderTree {
  'sys.QName': 'restaurant.Order';
  'sys.ID': number;
  /** Where to serve it. */
  DiningTable: number;
  /** The customer whose discount applies, if any. */
  Customer?: number;
  /** One article in one size. */
  Lines: OrderLine[];
}

/** What is written as a restaurant.FoundCustomer. */
export interface FoundCustomerInput {
  /** The customer, for use in an order. */
  Customer: number;
  /** Their name. */
  Name: string;
}

/** What is written as a restaurant.ArticleSales. */
export interface ArticleSalesInput {
  /** What was sold. */
  Article: number;
  /** Its name. */
  Name: string;
  /** How many, in all sizes together. */
  Quantity: number;
  /** What they brought in, in ten-thousandths. */
  Revenue: bigint | number;
}

/** What is written as a restaurant.Article. */
export interface ArticleInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The name on the menu. No two articles of a department have the same. */
  Name: string;
  /** The line under the name. */
  Description?: string | null;
  /** The section in which it is listed. */
  Department: number;
  /** How it looks when it is served. */
  Picture?: number | null;
  /** Made without meat or fish. */
  Vegetarian?: boolean;
  /** The kitchen has run out, so it cannot be ordered. */
  SoldOut?: boolean;
  /** Advice for the staff. Partners do not see it. */
  KitchenNote?: string | null;
  /** One size of an article, with its price. */
  Prices?: readonly PriceInput[];
}

/** What is written as a restaurant.Bill. */
export interface BillInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The ID of the order. */
  OrderID: bigint | number;
  /** Where the order was served. */
  DiningTable: number;
  /** The customer whose discount was applied. */
  Customer?: number | null;
  /** The login of whoever took the order. */
  Waiter?: string | null;
  /** When the order was placed. */
  PlacedAt: number | string | Date;
  /** The sum of the lines, in ten-thousandths. */
  Total: bigint | number;
  /** Whether it has been settled. */
  Paid?: boolean;
  /** What the guest added, in ten-thousandths. */
  Tip?: bigint | number | null;
  /** A photo of the signed card slip. PayByCard attaches it. */
  Slip?: number | null;
  /** A line of the order, priced. */
  Lines?: readonly BillLineInput[];
}

/** What is written as a restaurant.BillLine. */
export interface BillLineInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  'sys.ParentID'?: number;
  'sys.Container'?: string;
  /** What was sold. */
  Article: number;
  /** Its name and size as they were then. */
  Text: string;
  /** How many. */
  Quantity: number;
  /** The price of them all after the discount, in ten-thousandths. */
  Amount: bigint | number;
}

/** What is written as a restaurant.Customer. */
export interface CustomerInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** How they like to be addressed. */
  Name: string;
  /** In international form, such as +12025550101. No two customers have the same. */
  Phone: string;
  /** Where their receipts go. They prove it with a mailed code. */
  Email?: string | null;
  /** Taken off every price that they pay. Only a manager sets it. */
  DiscountPercent?: number;
  /** Allergies and preferences. */
  Note?: string | null;
}

/** What is written as a restaurant.Department. */
export interface DepartmentInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The heading on the menu. No two departments have the same. */
  Name: string;
  /** The group that it belongs to. */
  Group: number;
  /** Its place on the menu, the lowest first. */
  Position?: number;
}

/** What is written as a restaurant.DiningTable. */
export interface DiningTableInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The number by which the staff call it. */
  Number: number;
  /** How many guests it takes. */
  Seats?: number;
  /** Where it stands, such as Terrace. */
  Area?: string | null;
}

/** What is written as a restaurant.Group. */
export interface GroupInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** No two groups have the same name. */
  Name: string;
  /** The tax that the prices include, in percent. */
  VatPercent?: number;
}

/** What is written as a restaurant.Price. */
export interface PriceInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  'sys.ParentID'?: number;
  'sys.Container'?: string;
  /** Such as glass or bottle. */
  Size?: string;
  /** What the guest pays, in ten-thousandths: 45000 is 4.50. */
  Amount: bigint | number;
  /** What the ingredients cost, in ten-thousandths. Waiters and partners do not see it. */
  Cost?: bigint | number | null;
}

/** What is written as a restaurant.Settings. */
export interface SettingsInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The name over the door. */
  Name: string;
  /** Decides to which day a sale counts: an IANA name such as Europe/Lisbon. */
  TimeZone?: string;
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
  ExpireDatetime?: number | string | Date | null;
  /** Stands for the code that was mailed, which only the invitee knows. */
  VerificationCode?: string | null;
  /** When the address was first invited. */
  Created?: number | string | Date | null;
  /** When the invitation last changed. */
  Updated?: number | string | Date | null;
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

/** What is written as a restaurant.DailySales. */
export interface DailySalesInput {
  /** The year, in the restaurant's time zone. */
  Year: number;
  /** From 1 to 12. */
  Month: number;
  /** From 1 to 31. */
  Day: number;
  /** What was sold. */
  Article: number;
  /** How many, in all sizes together. */
  Quantity: number;
  /** What they brought in, in ten-thousandths. */
  Revenue: bigint | number;
  /** The position in the workspace's log of the last order that was counted. */
  offs: bigint | number;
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
    'restaurant.Article': {
      record: Article;
      create: ArticleInput;
      update: veranda.UpdateOf<ArticleInput, 'Prices'>;
      unique: { Department: number; Name: string };
      id: [id: number];
      blobs: 'Picture';
      refs: { Department: 'restaurant.Department' };
      children: { Prices: 'restaurant.Price' };
    };
    'restaurant.Bill': {
      record: Bill;
      create: BillInput;
      update: veranda.UpdateOf<BillInput, 'Lines'>;
      unique: never;
      id: [id: number];
      blobs: 'Slip';
      refs: { DiningTable: 'restaurant.DiningTable'; Customer: 'restaurant.Customer' };
      children: { Lines: 'restaurant.BillLine' };
      times: 'PlacedAt';
    };
    'restaurant.BillLine': {
      record: BillLine;
      create: BillLineInput & { 'sys.ParentID': number; 'sys.Container': string };
      update: veranda.UpdateOf<BillLineInput>;
      unique: never;
      id: [id: number];
      refs: { Article: 'restaurant.Article' };
    };
    'restaurant.Customer': {
      record: Customer;
      create: CustomerInput;
      update: veranda.UpdateOf<CustomerInput>;
      unique: { Phone: string };
      id: [id: number];
    };
    'restaurant.Department': {
      record: Department;
      create: DepartmentInput;
      update: veranda.UpdateOf<DepartmentInput>;
      unique: { Name: string };
      id: [id: number];
      refs: { Group: 'restaurant.Group' };
    };
    'restaurant.DiningTable': {
      record: DiningTable;
      create: DiningTableInput;
      update: veranda.UpdateOf<DiningTableInput>;
      unique: { Number: number };
      id: [id: number];
    };
    'restaurant.Group': {
      record: Group;
      create: GroupInput;
      update: veranda.UpdateOf<GroupInput>;
      unique: { Name: string };
      id: [id: number];
    };
    'restaurant.Order': {
      record: Order;
      create: never;
      update: never;
      unique: never;
      id: [id: number];
      refs: { DiningTable: 'restaurant.DiningTable'; Customer: 'restaurant.Customer' };
      children: { Lines: 'restaurant.OrderLine' };
    };
    'restaurant.OrderLine': {
      record: OrderLine;
      create: never;
      update: never;
      unique: never;
      id: [id: number];
      refs: { Price: 'restaurant.Price' };
    };
    'restaurant.Price': {
      record: Price;
      create: PriceInput & { 'sys.ParentID': number; 'sys.Container': string };
      update: veranda.UpdateOf<PriceInput>;
      unique: never;
      id: [id: number];
    };
    'restaurant.Settings': {
      record: Settings;
      create: SettingsInput;
      update: veranda.UpdateOf<SettingsInput>;
      unique: never;
      id: [id?: number];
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
      refs: { OwnerRecordID: string };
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
      refs: { SubjectID: 'sys.Subject' };
      times: 'ExpireDatetime' | 'Created' | 'Updated';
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
      times: 'CreatedAtMs' | 'InitCompletedAtMs';
    };
  };
  views: {
    'restaurant.DailySales': {
      row: DailySales;
      put: DailySalesInput;
      key: { Year: number; Month: number; Day: number; Article: number };
      range: { Year: number; Month?: number; Day?: number; Article?: number };
    };
    'sys.CollectionView': {
      row: SysCollectionView;
      put: SysCollectionViewInput;
      key: { PartKey: number; DocQName: string };
      range: { PartKey: number; DocQName?: string };
    };
  };
  commands: {
    'restaurant.PayByCard': CardPayment;
    'restaurant.PlaceOrder': OrderTree;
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
