// Compares the times of single requests.
import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { randomInts } from './data.mjs';

const REQUESTS_PER_ROUND = 40;
const CHOICES = 200_000;

/** The rows of a list, and how long they took. */
export async function timedList(agent, url, headers, { where, ...more }) {
  const query = new URLSearchParams({ ...(where && { where: JSON.stringify(where) }), ...more });
  const started = performance.now();
  const [response] = await once(get(`${url}?${query}`, { agent, headers }), 'response');
  const body = await text(response);
  const milliseconds = performance.now() - started;
  return { milliseconds, results: JSON.parse(body).results, body };
}

/** Other work on the machine only ever adds time, so the quickest requests say most about the server. */
const firstDecile = (times) => times.toSorted((a, b) => a - b)[Math.floor(times.length / 10)];

/**
 * The first decile for each of two sides, which get a random integer and give a time. They take turns request by
 * request, so that whatever else the machine does slows both alike.
 */
export async function takingTurns(sides, rounds) {
  const times = sides.map(() => []);
  for (const [turn, choice] of randomInts((rounds + 1) * REQUESTS_PER_ROUND, CHOICES).entries()) {
    for (const side of turn % 2 ? [0, 1] : [1, 0]) times[side].push(await sides[side](choice));
  }
  // The first round warms up.
  return times.map((all) => firstDecile(all.slice(REQUESTS_PER_ROUND)));
}
