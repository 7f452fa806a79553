/** `ETag` and `If-Match`, by which a write does not overwrite what it has not seen. */
import { badRequest } from '../../model/error.js';

const TAG = /^(?:W\/)?"([^"]*)"$/;

/**
 * A record's tag starts with the offset of the event that last changed it, which is all that `If-Match` looks at. What
 * a read gives also depends on grants, `keys` and other records, so its tag ends with a hash of the body.
 */
export function entityTag(version: number, bodyHash?: string): string {
  return bodyHash === undefined ? `"${version}"` : `"${version}-${bodyHash.slice(0, 24)}"`;
}

/** The versions that `If-Match` allows; `undefined` if any will do. A proxy that compresses makes a tag weak or adds `-gzip`. */
export function allowedVersions(header: string | undefined): number[] | undefined {
  if (header === undefined || header.trim() === '*') return undefined;
  return header.split(',').flatMap((listed) => {
    const [, tag] = TAG.exec(listed.trim()) ?? [];
    if (tag === undefined)
      throw badRequest('If-Match must be an ETag as it was given, with its quotes, or *', {
        code: 'invalid_parameter',
        field: 'if-match',
      });
    const [, version] = /^(\d{1,15})(?:-\w+)*$/.exec(tag) ?? [];
    return version === undefined ? [] : [Number(version)];
  });
}
