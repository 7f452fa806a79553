/** The little that the demo needs of API v2, on plain `fetch`. */

export interface Session {
  /** The address of the app, ending in `/api/v2/apps/acme/restaurant`. */
  readonly appUrl: string;
  readonly token?: string;
}

export interface Credentials {
  readonly login: string;
  readonly password: string;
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

/** Sends a request to a path under the app, and returns the JSON of the answer. A `Blob` is sent as it is. */
export async function call<Answer>(session: Session, method: string, path: string, body?: object): Promise<Answer> {
  const response = await fetch(`${session.appUrl}/${path}`, {
    method,
    headers: {
      'Content-Type': body instanceof Blob ? body.type : 'application/json',
      ...(session.token && { Authorization: `Bearer ${session.token}` }),
    },
    body: body instanceof Blob ? body : body && JSON.stringify(body),
  });
  const json = await response.json();
  if (!response.ok) throw new Refusal(response.status, `${method} ${path} was refused: ${json.message}`);
  return json;
}

/** Runs a query that has one row, and returns that row. */
export async function query<Row>(session: Session, wsid: number, name: string, args: object): Promise<Row> {
  const path = `workspaces/${wsid}/queries/${name}?${new URLSearchParams({ args: JSON.stringify(args) })}`;
  return (await call<{ results: [Row] }>(session, 'GET', path)).results[0];
}

export async function signIn(appUrl: string, { login, password }: Credentials): Promise<Required<Session>> {
  const answer = await call<{ principalToken: string }>({ appUrl }, 'POST', 'auth/login', { login, password });
  return { appUrl, token: answer.principalToken };
}
