import { JsonSizer, textBytes, textListBytes } from '../text/heap-size.ts';
import { ANONYMOUS, type Caller } from './caller.ts';

/** The object, its copy for `hasOtherLogin`, and the WeakMap's slot for its token. */
const CALLER_BYTES = 256;

/** Returns a function that bounds a caller's bytes in the heap. Each cache has its own. */
export function callerSizer(): (caller: Caller) => number {
  const json = new JsonSizer();
  return (caller) => {
    // There is only one of it.
    if (caller === ANONYMOUS) {
      return 0;
    }
    const { claims, claimedRoles, scopes, subject = '' } = caller;
    const ofNames = textListBytes(claimedRoles) + textListBytes(scopes) + textBytes(subject);
    return CALLER_BYTES + json.bytesOf(claims) + ofNames;
  };
}
