/** Calls to the services that the operator named: the issuer and the roles look-up. */
import { readAtMost } from '../text/bytes.ts';
import { parseJson } from '../text/json.ts';
import { InputError, messageOf } from '../text/problem.ts';

const TIMEOUT_MS = 5000;
const MAX_BYTES = 1024 * 1024;
const LOOPBACK = /^(?:localhost|.+\.localhost|127\.\d+\.\d+\.\d+|\[::1\])$/;

/** Its message is for the log, and holds nothing of the request or of the response's body. */
export class RemoteError extends Error {
  override readonly name = 'RemoteError';
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

/**
 * Whoever can alter these services' responses can act as any caller, so their URLs must use TLS
 * unless the operator allows plain http.
 */
export function checkUrl(setting: string, text: string, allowHttp = false): void {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.username || url?.password) {
    throw new InputError({
      cause: `${setting} has a user name or a password in its URL.`,
      mend: 'Remove it.',
    });
  }
  if (url?.protocol !== 'https:' && url?.protocol !== 'http:') {
    throw new InputError({ cause: `${setting} must be an https URL, and is "${text}".` });
  }
  if (url.protocol === 'http:' && !allowHttp && !LOOPBACK.test(url.hostname)) {
    throw new InputError({
      cause: `${setting} is the plain http URL ${text}, whose responses anyone on the way could forge.`,
      mend: 'Use https, or set "allowHttp: true" on a network that you trust.',
    });
  }
}

/**
 * Returns the JSON of a 200 response. Redirects are not followed, since one could send a secret to
 * another host or over plain http.
 */
export async function fetchJson(
  name: string,
  url: string,
  request: {
    readonly method?: string;
    readonly headers?: Record<string, string>;
    readonly body?: string;
  } = {},
): Promise<unknown> {
  let text: string;
  try {
    const headers = { accept: 'application/json', ...request.headers };
    const response = await fetch(url, {
      ...request,
      headers,
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.status !== 200) {
      await response.body?.cancel();
      throw new RemoteError(`${name} answered with status ${response.status}.`, response.status);
    }
    const tooLarge = (): Error =>
      new RemoteError(`${name} answered with more than ${MAX_BYTES} bytes.`);
    text = new TextDecoder().decode(await readAtMost(response.body, MAX_BYTES, tooLarge));
  } catch (error) {
    if (error instanceof RemoteError) {
      throw error;
    }
    const cause = error instanceof Error && error.cause ? error.cause : error;
    throw new RemoteError(`${name} did not answer: ${messageOf(cause) || messageOf(error)}`);
  }
  try {
    return parseJson(text);
  } catch {
    throw new RemoteError(`${name} did not answer with JSON.`);
  }
}
