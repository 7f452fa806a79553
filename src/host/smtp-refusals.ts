/** Tells a mail that will never be taken from one that waits for the operator. */

/** What nodemailer adds to its errors. */
export interface SmtpFailure extends Error {
  readonly responseCode?: number;
  readonly response?: string;
  readonly command?: string;
  readonly rejected?: string[];
}

const NEEDS_LOGIN = [530, 534, 535, 538];
/** Enhanced status codes (RFC 3463) that name the recipient's address or mailbox, and those that name the sender's. */
const OF_RECIPIENT = /^5\.(1\.([1-6]|10)|2\.[1-3])$/;
const OF_SENDER = /^5\.1\.[78]$/;
const ABOUT_THIS_SERVER =
  /\b(sender|sendas|from address|mail from|relay|client host|helo|ehlo|auth|starttls|not verified|rcpthosts|(sending|daily|hourly) (limit|quota))/i;

/**
 * Mail servers put off their refusal of the sender, the client or relaying until they have heard a recipient, or even
 * the content. So the step says little, and the answer has to be read.
 */
export function isFinalRefusal({ responseCode = 0, response = '', command }: SmtpFailure): boolean {
  if (responseCode < 500 || NEEDS_LOGIN.includes(responseCode)) return false;
  if (command !== 'RCPT TO' && command !== 'DATA') return false;
  const status = /^\d{3}[ -](5\.\d+\.\d+)/.exec(response)?.[1] ?? '';
  if (OF_RECIPIENT.test(status)) return true;
  // Before it has seen the content, a policy is about who sends.
  if (OF_SENDER.test(status) || (command === 'RCPT TO' && status.startsWith('5.7.'))) return false;
  const words = response.split(/\s+/).filter((word) => !word.includes('@'));
  return !ABOUT_THIS_SERVER.test(words.join(' '));
}
