// Generated from the schema of acme/blog by `veranda types`. Do not edit.
import type * as veranda from 'veranda';

/** What `extensions.ts` of the package blog must export by default. */
export interface Extensions {
  commands?: { [name: string]: never };
  queries?: { [name: string]: never };
  projectors?: { [name: string]: never };
  jobs?: { [name: string]: never };
  triggers: {
    MakeSlug: veranda.TypedTrigger<Schema, 'blog.Article'>;
  };
  functions?: { [name: string]: never };
  devices?: veranda.TypedDeviceChecks<Schema>;
}

export interface SiteDescriptor {
  'sys.QName': 'blog.SiteDescriptor';
  'sys.ID': number;
  'sys.IsActive': boolean;
}

/** The public face of a login. */
export interface Profile {
  'sys.QName': 'blog.Profile';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** Whose it is. Each login has at most one. */
  User: number;
  /** No two profiles have the same, whatever its case. */
  Username: string;
  /** A few words about the person. */
  Bio?: string;
  /** The address of a picture. */
  Image?: string;
  /** Whether the caller follows this profile. */
  Following?: boolean;
}

/** That someone follows a profile. Only the follower sees it. */
export interface Follow {
  'sys.QName': 'blog.Follow';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** Who follows. */
  Follower: number;
  /** Whom they follow. */
  Profile: number;
}

/** A post. Deleting it deletes its comments, favourites and taggings. */
export interface Article {
  'sys.QName': 'blog.Article';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The profile of its writer. */
  Author: number;
  /** The headline. */
  Title: string;
  /** Its name in an address, made from the title. No two articles have the same. */
  Slug: string;
  /** What it is about, in a line. */
  Description: string;
  /** The text, in Markdown. */
  Body: string;
  /** When it was published. */
  CreatedAt: number;
  /** When it was last edited. */
  UpdatedAt: number;
  /** How many have it as a favourite. */
  FavoritesCount?: number;
  /** Whether the caller has it as a favourite. */
  Favorited?: boolean;
}

/** A keyword that all writers share. */
export interface Tag {
  'sys.QName': 'blog.Tag';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** No two tags have the same, whatever its case and accents. */
  Name: string;
  /** How many articles have it. */
  Articles?: number;
}

/** That an article has a tag. */
export interface Tagging {
  'sys.QName': 'blog.Tagging';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The article. */
  Article: number;
  /** One of its tags. */
  Tag: number;
}

/** That an article is someone's favourite. */
export interface Favorite {
  'sys.QName': 'blog.Favorite';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The article. */
  Article: number;
  /** Whose favourite it is. */
  Profile: number;
}

/** A remark under an article. */
export interface Comment {
  'sys.QName': 'blog.Comment';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The article. */
  Article: number;
  /** The profile of its writer. */
  Author: number;
  /** What it says. */
  Body: string;
  /** When it was written. */
  CreatedAt: number;
}

/** What is written as a blog.Article. */
export interface ArticleInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The profile of its writer. */
  Author?: number;
  /** The headline. */
  Title?: string;
  /** Its name in an address, made from the title. No two articles have the same. */
  Slug?: string;
  /** What it is about, in a line. */
  Description?: string;
  /** The text, in Markdown. */
  Body?: string;
  /** When it was published. */
  CreatedAt?: number | string | Date;
  /** When it was last edited. */
  UpdatedAt?: number | string | Date;
}

/** A blog.Article without its computed fields. */
export interface ArticleStored {
  'sys.QName': 'blog.Article';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** The profile of its writer. */
  Author: number;
  /** The headline. */
  Title: string;
  /** Its name in an address, made from the title. No two articles have the same. */
  Slug: string;
  /** What it is about, in a line. */
  Description: string;
  /** The text, in Markdown. */
  Body: string;
  /** When it was published. */
  CreatedAt: number;
  /** When it was last edited. */
  UpdatedAt: number;
}

/** What is written as a blog.Comment. */
export interface CommentInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The article. */
  Article: number;
  /** The profile of its writer. */
  Author: number;
  /** What it says. */
  Body: string;
  /** When it was written. */
  CreatedAt?: number | string | Date;
}

/** What is written as a blog.Favorite. */
export interface FavoriteInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The article. */
  Article: number;
  /** Whose favourite it is. */
  Profile: number;
}

/** What is written as a blog.Follow. */
export interface FollowInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** Who follows. */
  Follower?: number;
  /** Whom they follow. */
  Profile: number;
}

/** What is written as a blog.Profile. */
export interface ProfileInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** Whose it is. Each login has at most one. */
  User?: number;
  /** No two profiles have the same, whatever its case. */
  Username: string;
  /** A few words about the person. */
  Bio?: string | null;
  /** The address of a picture. */
  Image?: string | null;
}

/** A blog.Profile without its computed fields. */
export interface ProfileStored {
  'sys.QName': 'blog.Profile';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** Whose it is. Each login has at most one. */
  User: number;
  /** No two profiles have the same, whatever its case. */
  Username: string;
  /** A few words about the person. */
  Bio?: string;
  /** The address of a picture. */
  Image?: string;
}

/** What is written as a blog.SiteDescriptor. */
export interface SiteDescriptorInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
}

/** What is written as a blog.Tag. */
export interface TagInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** No two tags have the same, whatever its case and accents. */
  Name: string;
}

/** A blog.Tag without its computed fields. */
export interface TagStored {
  'sys.QName': 'blog.Tag';
  'sys.ID': number;
  'sys.IsActive': boolean;
  /** No two tags have the same, whatever its case and accents. */
  Name: string;
}

/** What is written as a blog.Tagging. */
export interface TaggingInput {
  'sys.ID'?: number;
  'sys.IsActive'?: boolean;
  /** The article. */
  Article: number;
  /** One of its tags. */
  Tag: number;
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
    'blog.Article': {
      record: Article;
      stored: ArticleStored;
      create: ArticleInput;
      update: veranda.UpdateOf<ArticleInput>;
      unique: { Slug: string };
      id: [id: number];
      refs: { Author: 'blog.Profile' };
      children: { Taggings: 'blog.Tagging'; Favorites: 'blog.Favorite'; Comments: 'blog.Comment' };
      times: 'CreatedAt' | 'UpdatedAt';
    };
    'blog.Comment': {
      record: Comment;
      create: CommentInput;
      update: veranda.UpdateOf<CommentInput>;
      unique: never;
      id: [id: number];
      refs: { Article: 'blog.Article'; Author: 'blog.Profile' };
      times: 'CreatedAt';
    };
    'blog.Favorite': {
      record: Favorite;
      create: FavoriteInput;
      update: veranda.UpdateOf<FavoriteInput>;
      unique: { Article: number; Profile: number };
      id: [id: number];
      refs: { Article: 'blog.Article'; Profile: 'blog.Profile' };
    };
    'blog.Follow': {
      record: Follow;
      create: FollowInput;
      update: veranda.UpdateOf<FollowInput>;
      unique: { Profile: number; Follower: number };
      id: [id: number];
      refs: { Profile: 'blog.Profile' };
      users: 'Follower';
    };
    'blog.Profile': {
      record: Profile;
      stored: ProfileStored;
      create: ProfileInput;
      update: veranda.UpdateOf<ProfileInput>;
      unique: { User: number } | { Username: string };
      id: [id: number];
      children: { Followers: 'blog.Follow' };
      users: 'User';
    };
    'blog.SiteDescriptor': {
      record: SiteDescriptor;
      create: SiteDescriptorInput;
      update: veranda.UpdateOf<SiteDescriptorInput>;
      unique: never;
      id: [id?: number];
    };
    'blog.Tag': {
      record: Tag;
      stored: TagStored;
      create: TagInput;
      update: veranda.UpdateOf<TagInput>;
      unique: { Name: string };
      id: [id: number];
      children: { Taggings: 'blog.Tagging' };
    };
    'blog.Tagging': {
      record: Tagging;
      create: TaggingInput;
      update: veranda.UpdateOf<TaggingInput>;
      unique: { Article: number; Tag: number };
      id: [id: number];
      refs: { Article: 'blog.Article'; Tag: 'blog.Tag' };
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
    'sys.CollectionView': {
      row: SysCollectionView;
      put: SysCollectionViewInput;
      key: { PartKey: number; DocQName: string };
      range: { PartKey: number; DocQName?: string };
    };
  };
  commands: {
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
