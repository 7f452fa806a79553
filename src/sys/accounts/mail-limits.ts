/** How much mail a caller can have sent. Each purpose is counted apart, so that no flood of one uses up another. */
import { type Bucket, HOUR } from '../../engine/access/rates.js';
import { mailboxOf } from '../../engine/values/mail-address.js';

const DAY = 24 * HOUR;

/** A recipient takes as much as this many senders can send, so that no one sender can use up their allowance. */
const SENDERS_PER_RECIPIENT = 3;

function recipientBuckets(what: string, sender: string, address: string, count: number): Bucket[] {
  const name = `${what} to ${mailboxOf(address)}`;
  return [
    { name: `${name} from ${sender}`, what: `${what} from one sender to one recipient`, count, periodSeconds: HOUR },
    { name, what: `${what} to one recipient`, count: count * SENDERS_PER_RECIPIENT, periodSeconds: HOUR },
  ];
}

export function codeBuckets(purpose: string, requester: string, address: string): Bucket[] {
  return recipientBuckets(`${purpose} codes`, requester, address, 10);
}

/** An invitation is a mail with any text. Without an account, it is the operator's. */
export function invitationBuckets(wsid: number, account: number | undefined, address: string): Bucket[] {
  const what = 'invitation mails';
  const ofWorkspace = { name: `invitations ${wsid}`, what, count: 500, periodSeconds: HOUR };
  if (account === undefined) return [ofWorkspace];
  const ofAccount = { name: `invitations of ${account}`, what: `${what} of one login` };
  const toRecipient = recipientBuckets(what, String(account), address, 20);
  return [
    ofWorkspace,
    { ...ofAccount, count: 500, periodSeconds: HOUR },
    { ...ofAccount, count: 2000, periodSeconds: DAY },
    ...toRecipient,
    { ...(toRecipient[0] as Bucket), count: 100, periodSeconds: DAY },
  ];
}
