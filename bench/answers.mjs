// A server is measured only after it has given the right answers.
import assert from 'node:assert/strict';
import { categoryName, expectedPage, productAt } from './data.mjs';
import { send } from './processes.mjs';

const plain = ({ Name, Price, Stock }) => ({ Name, Price, Stock });

export async function checkRead({ url, headers }, request, index) {
  assert.deepEqual(plain(await send(url, headers, request)), plain(productAt(index)));
}

export async function checkList({ url, headers }, request, rows, from) {
  const { results } = await send(url, headers, request);
  assert.deepEqual(
    results.map((row) => [plain(row), row.Category.Name]),
    expectedPage(rows, from).map((row) => [plain(row), categoryName(row.category)]),
  );
}

export async function checkCreate(subject, request, index) {
  await checkRead(subject, subject.readCreated(request, await send(subject.url, subject.headers, request)), index);
}

/** Shows that the grants are in force. */
export async function checkRefusal({ url, headers }, request) {
  const anonymous = Object.entries(headers).filter(([name]) => !/^authorization$|session/i.test(name));
  await assert.rejects(send(url, anonymous, request), /answered 40[134]/);
}
