// Has a release open the store that it filled, and notes what it answers.
import { createHash } from 'node:crypto';
import { PASSWORD, YEAR } from './contents.mjs';
import { until } from './release.mjs';
import { requestsFor } from './requests.mjs';

const DOWNTIME_MILLISECONDS = 90_000;
const HEADERS = ['blob-name', 'content-range', 'content-type', 'idempotency-replayed', 'retry-after'];

function answerOf({ status, headers, bytes, json }, statusOnly) {
  if (statusOnly) return { status };
  return {
    status,
    headers: Object.fromEntries([...headers].filter(([name]) => HEADERS.includes(name))),
    ...(json === undefined ? { sha256: createHash('sha256').update(bytes).digest('hex') } : { json }),
  };
}

export async function recordAnswers(release, store, known) {
  const { tokens, wsid } = known;
  const [time, secrets] = [known.time + DOWNTIME_MILLISECONDS, { book: 'Main' }];
  const { clock, mail, send, close } = await release.start({ ...store, secrets }, time);

  async function exchange({ status, statusOnly, until: isDone, ...request }) {
    const { method, path, as, headers, after } = request;
    const body = typeof request.body === 'object' ? release.stringifyExact(request.body) : request.body;
    if (after) clock.advance(after);
    const response = await until(async () => {
      const got = await send(method, path, { token: tokens[as], headers, body });
      if (got.status !== status) throw new Error(`${method} ${path} answered ${got.status}: ${got.bytes}`);
      return (!isDone || isDone(got.json.results)) && got;
    });
    return { ...request, body, awaitsBackground: isDone && true, answer: answerOf(response, statusOnly) };
  }

  try {
    const exchanges = {};
    for (const [part, requests] of Object.entries(requestsFor(known))) {
      exchanges[part] = [];
      for (const request of requests) exchanges[part].push(await exchange(request));
    }
    const queuedMail = await until(() => mail.mails[0]);
    const clerk = { login: 'clerk@example.com', password: PASSWORD };
    return { time, year: YEAR, secrets, tokens, wsid, clerk, queuedMail, ...exchanges };
  } finally {
    await close();
  }
}
