/** What reaches beyond the workspace: HTTP, mail, and commands and BLOBs elsewhere. */
import { buffer } from 'node:stream/consumers';
import { ANY } from '../../model/app.js';
import { DOWNLOAD_BLOB } from '../../model/capabilities.js';
import { badRequest, VerandaError } from '../../model/error.js';
import { parseExact, stringifyJson } from '../../model/json.js';
import { structureOf } from '../../model/names.js';
import type { Transaction } from '../../storage/store.js';
import { FEDERATION } from '../access/accounts.js';
import { admit, admitFunction } from '../access/admission.js';
import { enter } from '../access/enter.js';
import { SYSTEM_TOKEN_SECONDS } from '../access/tokens.js';
import { queueAppMail, sendAppMailNow } from '../background/mail.js';
import { readContent } from '../blobs/contents.js';
import { blobByHandle } from '../blobs/downloads.js';
import type { Mail } from '../runtime/mail.js';
import { runtimeOf } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';
import { checkAddress } from '../values/mail-address.js';
import { decodeTree, exportTree } from '../values/trees.js';
import { executeCommand } from '../writes/commands.js';
import type * as api from './api.js';
import type { Intents } from './calling.js';
import { type Invocation, misuse } from './invocation.js';

/** The most that an extension can take into memory from one HTTP answer or BLOB. */
export const MAX_FETCHED_BYTES = 20 * 1024 * 1024;
export const MAX_MAIL_BYTES = 1024 * 1024;
export const MAX_RECIPIENTS = 50;

/** What a replayed event would do outside has been done before, and its answer is not stored. */
function requireLive(invocation: Invocation, what: string): void {
  if (invocation.isReplay) throw misuse(invocation, `${what}, which cannot be repeated while a view is rebuilt`);
}

async function* limited(invocation: Invocation, chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_FETCHED_BYTES) throw misuse(invocation, `fetched more than ${MAX_FETCHED_BYTES} bytes at once`);
    yield chunk;
  }
}

export function httpClient(invocation: Invocation): api.HttpClient {
  return {
    async request(url, { method, headers, body, json } = {}) {
      requireLive(invocation, 'makes an HTTP request');
      const isJson = json !== undefined;
      const sent = new Headers(headers);
      if (isJson && !sent.has('content-type')) sent.set('content-type', 'application/json');
      const response = await fetch(url, {
        method: method ?? (isJson || body !== undefined ? 'POST' : 'GET'),
        headers: sent,
        body: isJson ? stringifyJson(json) : (body as BodyInit | undefined),
        signal: AbortSignal.timeout(invocation.runtime.extensionTimeout),
      });
      const bytes = response.body ? await buffer(limited(invocation, response.body)) : Buffer.alloc(0);
      const { status, ok } = response;
      return {
        status,
        ok,
        headers: Object.fromEntries(response.headers),
        bytes,
        text: () => bytes.toString(),
        json: () => parseExact(bytes.toString()),
      };
    },
  };
}

export function federation(invocation: Invocation): api.Federation {
  function scopeAt(
    wsid: number | bigint,
    { app = invocation.runtime.app.name, token }: api.FederationTarget,
    name?: string,
  ): Promise<Scope> {
    const runtime = runtimeOf(invocation.runtime, app);
    const credentials = {
      token: token ?? runtime.tokens.issue(app, { kind: 'system' }, SYSTEM_TOKEN_SECONDS),
      address: FEDERATION,
    };
    return enter(runtime, wsid, credentials, name);
  }
  return {
    async command(wsid, name, args, options = {}) {
      requireLive(invocation, 'runs a command');
      const scope = await scopeAt(wsid, options, name);
      const command = await admitFunction(scope, 'command', name);
      const { offset, newIds, result } = await executeCommand(scope, command, { ...options, args });
      const { app } = scope.runtime;
      const type = result !== undefined && command.result !== ANY && structureOf(app, command.result as string);
      return {
        offset,
        newIDs: newIds,
        result: type ? exportTree(app, decodeTree(app, type, result, 'result', { isResult: true })) : result,
      };
    },
    async readBlob(wsid, id, options = {}) {
      requireLive(invocation, 'reads a BLOB');
      const scope = await scopeAt(wsid, options);
      await admit(scope, DOWNLOAD_BLOB, 'EXECUTE');
      const blob = await blobByHandle(scope, String(id));
      return {
        contentType: blob.contentType,
        bytes: await buffer(limited(invocation, readContent(scope.runtime, blob))),
      };
    },
  };
}

function checkMail(invocation: Invocation, { to, subject, text, html }: api.OutgoingMail): Mail {
  const recipients = [to].flat();
  if (![subject, text, html ?? '', ...recipients].every((part) => typeof part === 'string')) {
    throw misuse(invocation, 'sends a mail whose to, subject or text is not a string');
  }
  if (recipients.length === 0 || recipients.length > MAX_RECIPIENTS)
    throw misuse(invocation, `must give a mail from 1 to ${MAX_RECIPIENTS} recipients`);
  if (Buffer.byteLength(subject + text + (html ?? '')) > MAX_MAIL_BYTES) {
    throw new VerandaError(413, `A mail has at most ${MAX_MAIL_BYTES} bytes`);
  }
  return { to: recipients.map(checkAddress), subject, text, html };
}

/** A replayed event sends nothing: its mail went out the first time. */
export function mailSender(invocation: Invocation, transaction: Transaction, intents: Intents): api.MailSender {
  return {
    send(mail) {
      if (!intents.admit()) return;
      const checked = checkMail(invocation, mail);
      if (!invocation.isReplay) queueAppMail(invocation.runtime, transaction, checked, invocation);
    },
    async sendNow(mail) {
      const checked = checkMail(invocation, mail);
      const refused = invocation.isReplay ? [] : await sendAppMailNow(invocation.runtime, checked, invocation);
      if (refused.length > 0) throw badRequest(`The mail was refused for ${refused.join(', ')}`);
    },
  };
}
