// Written by `veranda client`. Do not edit.
import { type ApiOptions, assembleApi, type Blueprint } from './runtime/api.js';
import type { Model } from './runtime/exact.js';
import type * as methods from './runtime/methods.js';
import * as sdk from './sdk/sdk.gen.js';
import type * as types from './sdk/types.gen.js';

export interface Api {
  /**
   * The token that calls are sent with. Set it to `undefined` to sign out.
   */
  token: string | undefined;
  /**
   * Sign in
   *
   * Exchanges a login and password for a principal token, to be sent as a bearer token.
   */
  login: methods.Method<types.LoginData, types.LoginResponses[keyof types.LoginResponses]>;
  /**
   * Renew a token
   *
   * Exchanges a valid principal token for a new one with the same lifetime.
   */
  refreshToken: methods.Method<types.RefreshTokenData, types.RefreshTokenResponses[keyof types.RefreshTokenResponses]>;
  /**
   * Mail a verification code
   *
   * The first step of signing up and of resetting a password. The answer is the same for every address.
   */
  startEmailVerification: methods.Method<types.StartEmailVerificationData, types.StartEmailVerificationResponses[keyof types.StartEmailVerificationResponses]>;
  /**
   * Confirm a verification code
   *
   * An address has three tries an hour.
   */
  confirmEmailVerification: methods.Method<types.ConfirmEmailVerificationData, types.ConfirmEmailVerificationResponses[keyof types.ConfirmEmailVerificationResponses]>;
  /**
   * Sign up
   *
   * The proven address becomes the login.
   */
  createUser: methods.Method<types.CreateUserData, types.CreateUserResponses[keyof types.CreateUserResponses]>;
  /**
   * Change a password
   *
   * Ends the login's earlier tokens. A login has one try a minute.
   */
  changePassword: methods.Method<types.ChangePasswordData, types.ChangePasswordResponses[keyof types.ChangePasswordResponses]>;
  /**
   * Reset a password
   *
   * Sets the password of the login whose address has been proven, and ends its earlier tokens.
   */
  resetPassword: methods.Method<types.ResetPasswordData, types.ResetPasswordResponses[keyof types.ResetPasswordResponses]>;
  /**
   * Register a device
   *
   * Creates a login with a random name and password. It has no role in any workspace until it is given one.
   */
  createDevice: methods.Method<types.CreateDeviceData, types.CreateDeviceResponses[keyof types.CreateDeviceResponses]>;
  /**
   * Query BestSellers
   *
   * Run a query: `shop.BestSellers`.
   */
  bestSellers: methods.ListMethod<types.BestSellersData, types.ShopSoldRow>;
  /**
   * List Items
   *
   * Something that the shop sells.
   */
  listItems: methods.ListMethod<types.ListItemsData, types.ShopItem>;
  /**
   * Create Item
   *
   * Something that the shop sells.
   */
  createItem: methods.Method<types.CreateItemData, types.CreateItemResponses[keyof types.CreateItemResponses]>;
  /**
   * Get Item
   *
   * Something that the shop sells.
   */
  getItem: methods.GetMethod<types.GetItemData, types.ShopItem>;
  /**
   * Update Item
   *
   * Something that the shop sells.
   */
  updateItem: methods.Method<types.UpdateItemData, types.UpdateItemResponses[keyof types.UpdateItemResponses]>;
  /**
   * Upload Picture for Item
   *
   * Writing the returned ID into that field of a record attaches the BLOB.
   */
  uploadItemPicture: methods.UploadMethod<types.UploadItemPictureData, types.UploadItemPictureResponses[keyof types.UploadItemPictureResponses]>;
  /**
   * Download Picture of Item
   *
   * The BLOB in `Picture` of a `shop.Item`.
   */
  downloadItemPicture: methods.Method<types.DownloadItemPictureData, File>;
  /**
   * List Makers
   *
   * List the documents of a CDoc table: `shop.Maker`.
   */
  listMakers: methods.ListMethod<types.ListMakersData, types.ShopMaker>;
  /**
   * Get Maker
   *
   * Read a document or record: `shop.Maker`.
   */
  getMaker: methods.GetMethod<types.GetMakerData, types.ShopMaker>;
  /**
   * Execute PlaceOrder
   *
   * Execute a command: `shop.PlaceOrder`.
   */
  placeOrder: methods.Method<types.PlaceOrderData, types.PlaceOrderResponses[keyof types.PlaceOrderResponses]>;
  /**
   * Read Sales
   *
   * Read rows of a view: `shop.Sales`.
   */
  readSales: methods.ListMethod<types.ReadSalesData, types.ShopSales>;
  /**
   * Upload File for Sample
   *
   * Writing the returned ID into that field of a record attaches the BLOB.
   */
  uploadSampleFile: methods.UploadMethod<types.UploadSampleFileData, types.UploadSampleFileResponses[keyof types.UploadSampleFileResponses]>;
  /**
   * Query Echo
   *
   * Answers with the text that it is given.
   */
  echo: methods.ListMethod<types.EchoData, types.SysEchoResultRow>;
  /**
   * Execute InitiateJoinWorkspace
   *
   * Accepts an invitation, which makes the caller a member.
   */
  initiateJoinWorkspace: methods.Method<types.InitiateJoinWorkspaceData, types.InitiateJoinWorkspaceResponses[keyof types.InitiateJoinWorkspaceResponses]>;
  /**
   * Execute InitiateLeaveWorkspace
   *
   * Ends the caller's own membership.
   */
  initiateLeaveWorkspace: methods.Method<types.InitiateLeaveWorkspaceData, types.InitiateLeaveWorkspaceResponses[keyof types.InitiateLeaveWorkspaceResponses]>;
  /**
   * Make several document changes at once
   *
   * All are made, as one event, or none. Each needs the grants that it would need alone. A new record may bring a raw `sys.ID` from 1 to 65535, which refs anywhere in the batch can use; the others get the lowest free numbers, in order. `newIDs` maps these numbers to the stored IDs.
   */
  writeBatch: methods.Method<types.WriteBatchData, types.WriteBatchResponses[keyof types.WriteBatchResponses]>;
  /**
   * Open a channel of view updates
   *
   * The answer is a stream of server-sent events. The first, `channelID`, names the channel. Each `update` has the `app`, the view as `item`, the `wsid`, and the `offset` that the view has reached; updates may merge. `sys.Heartbeat30` gives an update every 30 seconds, with `.` as its item.
   */
  createChannel: methods.Method<types.CreateChannelData, Awaited<ReturnType<typeof sdk.createChannel>>>;
  /**
   * Add a subscription to a channel
   *
   * The channel gets the view's latest offset at once.
   */
  subscribe: methods.Method<types.SubscribeData, types.SubscribeResponses[keyof types.SubscribeResponses]>;
  /**
   * Remove a subscription from a channel
   *
   * The channel stays open.
   */
  unsubscribe: methods.Method<types.UnsubscribeData, types.UnsubscribeResponses[keyof types.UnsubscribeResponses]>;
  /**
   * Upload a temporary BLOB
   *
   * It belongs to no record, and is deleted after a day.
   */
  createTemporaryBlob: methods.UploadMethod<types.CreateTemporaryBlobData, types.CreateTemporaryBlobResponses[keyof types.CreateTemporaryBlobResponses]>;
  /**
   * Tells when views change, and reconnects by itself.
   */
  watch: methods.WatchMethod<Exclude<types.CreateChannelData['body']['subscriptions'][number]['entity'], 'sys.Heartbeat30'>>;
}

export const model: Model = {
  layouts: {
    ShopSoldRow: {"name":"shop.Sold","bigints":["Revenue"],"links":{}},
    ShopItem: {"name":"shop.Item","bigints":["Price","Serial"],"links":{"Maker":["ShopMaker"]}},
    ShopMaker: {"name":"shop.Maker","bigints":[],"links":{}},
    ShopPlacedResult: {"name":"shop.Placed","bigints":["Total"],"links":{}},
    ShopSales: {"name":"shop.Sales","bigints":["offs"],"links":{"Item":["ShopItem"]}},
    SysEchoResultRow: {"name":"sys.EchoResult","bigints":[],"links":{}},
  },
  answers: {
    "GET /apps/acme/store/workspaces/{wsid}/queries/shop.BestSellers": {"type":"ShopSoldRow","member":"results"},
    "GET /apps/acme/store/workspaces/{wsid}/cdocs/shop.Item": {"type":"ShopItem","member":"results"},
    "GET /apps/acme/store/workspaces/{wsid}/docs/shop.Item/{id}": {"type":"ShopItem"},
    "GET /apps/acme/store/workspaces/{wsid}/cdocs/shop.Maker": {"type":"ShopMaker","member":"results"},
    "GET /apps/acme/store/workspaces/{wsid}/docs/shop.Maker/{id}": {"type":"ShopMaker"},
    "POST /apps/acme/store/workspaces/{wsid}/commands/shop.PlaceOrder": {"type":"ShopPlacedResult","member":"result"},
    "GET /apps/acme/store/workspaces/{wsid}/views/shop.Sales": {"type":"ShopSales","member":"results"},
    "GET /apps/acme/store/workspaces/{wsid}/queries/sys.Echo": {"type":"SysEchoResultRow","member":"results"},
  },
};

/** A client whose methods return the answer's data, and throw an `ApiError` when the server refuses. */
export function createApi(options: ApiOptions): Api {
  const blueprint: Blueprint = {
    model,
    names: {"token":"token","watch":"watch"},
    channelUrl: "/apps/acme/store/notifications",
    operations: {
      login: ['signIn', sdk.login],
      refreshToken: ['signIn', sdk.refreshToken],
      startEmailVerification: ['call', sdk.startEmailVerification],
      confirmEmailVerification: ['call', sdk.confirmEmailVerification],
      createUser: ['call', sdk.createUser],
      changePassword: ['call', sdk.changePassword],
      resetPassword: ['call', sdk.resetPassword],
      createDevice: ['call', sdk.createDevice],
      bestSellers: ['list', sdk.bestSellers],
      listItems: ['list', sdk.listItems],
      createItem: ['call', sdk.createItem],
      getItem: ['call', sdk.getItem],
      updateItem: ['call', sdk.updateItem],
      uploadItemPicture: ['upload', sdk.uploadItemPicture],
      downloadItemPicture: ['download', sdk.downloadItemPicture],
      listMakers: ['list', sdk.listMakers],
      getMaker: ['call', sdk.getMaker],
      placeOrder: ['call', sdk.placeOrder],
      readSales: ['list', sdk.readSales],
      uploadSampleFile: ['upload', sdk.uploadSampleFile],
      echo: ['list', sdk.echo],
      initiateJoinWorkspace: ['call', sdk.initiateJoinWorkspace],
      initiateLeaveWorkspace: ['call', sdk.initiateLeaveWorkspace],
      writeBatch: ['call', sdk.writeBatch],
      createChannel: ['stream', sdk.createChannel],
      subscribe: ['call', sdk.subscribe],
      unsubscribe: ['call', sdk.unsubscribe],
      createTemporaryBlob: ['upload', sdk.createTemporaryBlob],
    },
  };
  return assembleApi(blueprint, options) as Api;
}
