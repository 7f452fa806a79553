import { domainToASCII } from 'node:url';
import { badRequest, quote } from '../../model/error.js';

const MAX_ADDRESS_BYTES = 254;
/** Normalising takes quadratic time on a run of accents, so text that cannot shrink enough is not tried. */
const MAX_GIVEN_LENGTH = 4 * MAX_ADDRESS_BYTES;

/** What RFC 5322 allows without quotes, and any visible character beyond ASCII (RFC 6531). */
const ATOM = /^([\w!#$%&'*+/=?^`{|}~-]|[^\p{ASCII}\p{C}\p{Z}\p{Default_Ignorable_Code_Point}])+$/u;
const LABEL = /^[a-z\d]([a-z\d-]*[a-z\d])?$/;

/** `domainToASCII` reads the host of a URL, so it would also undo escapes, drop a path and rewrite numbers. */
function asciiDomain(domain: string): string {
  const isInternational = /\P{ASCII}/u.test(domain) && /^[a-zA-Z\d.\P{ASCII}-]+$/u.test(domain);
  return isInternational ? domainToASCII(domain) : domain.toLowerCase();
}

/**
 * The normal form of one plain address: in lower case and composed, with its domain in ASCII. It has no name, is no
 * list, and holds nothing that could reach another header.
 */
export function normalAddress(given: string): string | undefined {
  const trimmed = given.trim();
  const at = trimmed.indexOf('@');
  if (at < 0 || trimmed.length > MAX_GIVEN_LENGTH) return undefined;
  const local = trimmed.slice(0, at).toLowerCase().normalize('NFC');
  const domain = asciiDomain(trimmed.slice(at + 1));
  const address = `${local}@${domain}`;
  const isValid =
    Buffer.byteLength(address) <= MAX_ADDRESS_BYTES &&
    local.split('.').every((atom) => ATOM.test(atom)) &&
    domain.split('.').every((label) => LABEL.test(label));
  return isValid ? address : undefined;
}

export function checkAddress(given: string): string {
  const address = normalAddress(given);
  if (address !== undefined) return address;
  throw badRequest(`${quote(given)} is not an e-mail address such as ada@example.com`);
}

/**
 * What the addresses that probably reach one person have in common: most providers ignore a `+tag`, and Gmail ignores
 * dots. It serves for counting mail only; as logins they stay apart.
 */
export function mailboxOf(address: string): string {
  const [local = '', domain] = address.split('@');
  const name = local.replace(/(?<=.)\+.*/u, '');
  const isGmail = domain === 'gmail.com' || domain === 'googlemail.com';
  return isGmail ? `${name.replaceAll('.', '')}@gmail.com` : `${name}@${domain}`;
}
