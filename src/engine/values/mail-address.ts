import { badRequest, quote } from '../../model/error.js';

const MAX_ADDRESS_LENGTH = 254;
const ADDRESS =
  /^[\w!#$%&'*+/=?^{|}~-]+(\.[\w!#$%&'*+/=?^{|}~-]+)*@[a-z\d]([a-z\d-]*[a-z\d])?(\.[a-z\d]([a-z\d-]*[a-z\d])?)*$/;

/** The normal form of one plain address: no name, no list, nothing that could reach another header. */
export function checkAddress(given: string): string {
  const address = given.trim().toLowerCase();
  if (address.length <= MAX_ADDRESS_LENGTH && ADDRESS.test(address)) return address;
  throw badRequest(`${quote(given)} is not an e-mail address such as ada@example.com`);
}
