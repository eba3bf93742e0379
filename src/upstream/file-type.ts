/** RFC 9110, section 8.3.1. No part of it matches what could end a line in some parser. */
const TOKEN = /[\w!#$%&'*+.^`|~-]+/.source;
const QUOTED = /"(?:[^"\\\p{Cc}\u2028\u2029]|\\[ -~])*"/u.source;
const PARAMETER = `${TOKEN}=(?:${TOKEN}|${QUOTED})`;
const MEDIA_TYPE = new RegExp(`^${TOKEN}/${TOKEN}(?:[ \\t]*;(?:[ \\t]*${PARAMETER})?)*$`, 'u');

/**
 * The `Content-Type` of a file's part: the client's own, or as much of it as is well-formed. A
 * multipart type loses its boundary, with which some servers would read the file as further parts.
 */
export function fileType(given: string): string {
  if (MEDIA_TYPE.test(given) && !/^multipart\//i.test(given)) {
    return given;
  }
  const essence = given.split(';', 1).join().trim();
  return MEDIA_TYPE.test(essence) ? essence : 'application/octet-stream';
}
