/** The words by which programs tell errors apart. docs/errors.md explains each. One that is released keeps its meaning. */

/** For each status, the code of an error that has no more exact one. */
export const GENERAL_CODES: Readonly<Record<number, string>> = {
  400: 'bad_request',
  401: 'unauthorized',
  403: 'forbidden',
  404: 'not_found',
  405: 'method_not_allowed',
  408: 'request_timeout',
  409: 'conflict',
  410: 'gone',
  412: 'precondition_failed',
  413: 'too_large',
  415: 'unsupported_media_type',
  416: 'range_not_satisfiable',
  422: 'unprocessable',
  429: 'too_many_requests',
  431: 'headers_too_large',
  500: 'internal_error',
  501: 'not_implemented',
  503: 'unavailable',
  507: 'disk_full',
};

/** The exact codes, each with the status that it comes with. */
export const EXACT_CODES: Readonly<Record<string, number>> = {
  unknown_parameter: 400,
  missing_parameter: 400,
  invalid_parameter: 400,
  invalid_json: 400,
  unknown_field: 400,
  invalid_value: 400,
  too_long: 400,
  pattern_mismatch: 400,
  required: 400,
  check_failed: 400,
  invalid_reference: 400,
  invalid_raw_id: 400,
  immutable_field: 400,
  not_verified: 400,
  invalid_filter: 400,
  limit_exceeded: 400,
  not_granted: 403,
  rule_not_met: 403,
  reserved: 403,
  origin_not_allowed: 403,
  invalid_activation: 403,
  unique_too_long: 403,
  quota_exceeded: 403,
  unknown_route: 404,
  record_not_found: 404,
  unique_violation: 409,
  singleton_exists: 409,
  still_referenced: 409,
  duplicate_raw_id: 409,
  idempotency_key_reused: 422,
  rate_limited: 429,
  share_exceeded: 429,
};

export function generalCode(status: number): string {
  return GENERAL_CODES[status] ?? (GENERAL_CODES[status < 500 ? 400 : 500] as string);
}
