import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import { InputError, messageOf } from '../../text/problem.ts';
import type { UpstreamSettings } from '../../upstream/settings.ts';
import { subscriptionUrl } from '../../upstream/subscribe.ts';

/**
 * Reads `upstreamTls`. Each file is checked here, since OpenSSL would skip a bad authority without
 * a word.
 */
export function upstreamSecureContext(settings: UpstreamSettings): SecureContext | undefined {
  if (!settings.upstreamTls) {
    return undefined;
  }
  if (
    ![settings.upstream, subscriptionUrl(settings)].every((url) => /^(?:https|wss):/i.test(url))
  ) {
    throw new InputError({
      cause: 'upstreamTls is set, but a URL of the upstream is not encrypted.',
      mend: 'Use https:// or wss://, or remove upstreamTls.',
    });
  }
  const { ca, cert, key } = settings.upstreamTls;
  const certificate = (pem: string): unknown => new X509Certificate(pem);
  const options = {
    ca: readPem('ca', ca, 'a certificate', certificate),
    cert: readPem('cert', cert, 'a certificate', certificate),
    key: readPem('key', key, 'a private key without a passphrase', createPrivateKey),
  };
  try {
    return createSecureContext(options);
  } catch (error) {
    throw new InputError({
      cause: `upstreamTls.cert cannot be used with upstreamTls.key (${messageOf(error)}).`,
      mend: 'Give the key that the certificate was made for.',
    });
  }
}

function readPem(
  key: string,
  file: string | undefined,
  content: string,
  parse: (pem: string) => unknown,
): string | undefined {
  if (file === undefined) {
    return undefined;
  }
  try {
    const pem = readFileSync(file, 'utf8');
    parse(pem);
    return pem;
  } catch (error) {
    throw new InputError({
      place: { file },
      cause: `upstreamTls.${key} cannot be read (${messageOf(error)}).`,
      mend: `Give a PEM file that holds ${content}.`,
    });
  }
}
