/** The little that the demo needs of API v2, on plain `fetch`. */

export interface Session {
  /** The address of the app, ending in `/api/v2/apps/acme/restaurant`. */
  readonly appUrl: string;
  readonly token?: string;
}

export interface Written<Result = never> {
  readonly newIDs: Readonly<Record<string, number>>;
  readonly result: Result;
}

/** An answer with an error status. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Sends a request to a path under the app, and returns the JSON of the answer. */
export async function call<Answer>(session: Session, method: string, path: string, body?: object): Promise<Answer> {
  const response = await fetch(`${session.appUrl}/${path}`, {
    method,
    headers: { 'Content-Type': 'application/json', ...(session.token && { Authorization: `Bearer ${session.token}` }) },
    body: body && JSON.stringify(body),
  });
  const json = await response.json();
  if (!response.ok) throw new Refusal(response.status, `${method} ${path} was refused: ${json.message}`);
  return json;
}
