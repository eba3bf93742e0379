/** Which of the upstream's headers reach the client. */
import type { Identity } from '../../identity/caller.ts';
import { type HeaderList, headerOf } from '../../refusal.ts';
import type { DroppedLog } from '../log/dropped.ts';
import type { GatewaySettings } from '../settings.ts';
import { allowList, hopByHop } from './allow-list.ts';
import { mayMatchPattern, NEVER_PASSED, SET_BY_SCRIM } from './names.ts';

/** A status can mean little without these. */
const ALWAYS = ['retry-after', 'www-authenticate'];

/** Servers and their frameworks send these unasked, so nobody misses them. */
const ROUTINE =
  /^(date|server|via|allow|age|pragma|alt-svc|last-modified|location|x-powered-by|x-frame-options|x-xss-protection|x-content-type-options|(cross-origin|content-security|strict-transport|referrer|permissions)-.*)$/;

export function responseHeaders(
  settings: GatewaySettings,
  identity: Identity,
  dropped: DroppedLog,
): (headers: HeaderList) => HeaderList {
  const list = allowList(
    [...settings.responseHeaders, ...ALWAYS],
    (name) => mayMatchPattern(name) && !SET_BY_SCRIM.test(name),
  );
  const cookieSetting = (name: string): string | undefined =>
    identity.readsCookie(name) ? undefined : 'requestCookies';

  return (headers) => {
    const kept: HeaderList[number][] = [];
    for (const header of headers) {
      const [name, value] = header;
      if (!list.has(name)) {
        dropped.report('response header', name, headerSetting);
        continue;
      }
      if (name === 'set-cookie') {
        dropped.report(
          'set cookie',
          value.slice(0, Math.max(0, value.indexOf('='))),
          cookieSetting,
        );
      }
      kept.push(header);
    }
    const local = kept.length > 0 ? hopByHop(headerOf(headers, 'connection')) : undefined;
    return local ? kept.filter(([name]) => !local.includes(name)) : kept;
  };
}

function headerSetting(name: string): string | undefined {
  const isUnmissed = [NEVER_PASSED, SET_BY_SCRIM, ROUTINE].some((names) => names.test(name));
  return isUnmissed ? undefined : 'responseHeaders';
}
