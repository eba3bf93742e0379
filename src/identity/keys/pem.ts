/**
 * Converts PEM to JWK. A bad key file must stop the start, and `createScrim` is synchronous and
 * runs where node:crypto does not. jose cannot do this job: its PEM import is asynchronous, needs
 * the algorithm beforehand, and does not read PKCS #1 ("RSA PUBLIC KEY"). This only locates the
 * key's bytes. WebCrypto validates the key when it is imported.
 */
import { encode } from 'jose/base64url';
import type { JsonObject } from '../../text/json.ts';
import { InputError, type TextFile } from '../../text/problem.ts';

const BLOCK = /-----BEGIN ([A-Z\d ]+)-----([^-]*)(-----END \1-----)?/g;
const VERSION_TAG = 0xa0;

/** By the object identifier, in hexadecimal, of the key's algorithm or curve. */
const RSA = '2a864886f70d010101';
const ED25519 = '2b6570';
const CURVES = new Map([
  ['2a8648ce3d030107', 'P-256'],
  ['2b81040022', 'P-384'],
  ['2b81040023', 'P-521'],
]);

const READERS = new Map([
  ['PUBLIC KEY', fromKeyInfo],
  ['RSA PUBLIC KEY', fromRsaKey],
  ['CERTIFICATE', fromCertificate],
]);

export function readPem({ name, text }: TextFile): JsonObject[] {
  return [...text.matchAll(BLOCK)].map(({ 1: label = '', 2: body = '', 3: end, index }) => {
    const place = { file: name, line: text.slice(0, index).split('\n').length };
    const read = READERS.get(label);
    if (!read) {
      const mend =
        'Give a public key or a certificate. "openssl pkey -pubout" prints the public half of a key.';
      throw new InputError({ place, cause: `This block is of the kind "${label}".`, mend });
    }
    try {
      if (!end) {
        throw new RangeError('The block has no end.');
      }
      return read(contents(Uint8Array.from(atob(body), (character) => character.charCodeAt(0)))[0]);
    } catch {
      const cause =
        'This block is damaged, or its key is not of type RSA, P-256, P-384, P-521 or Ed25519.';
      throw new InputError({ place, cause, mend: 'Export the public key again.' });
    }
  });
}

/** RFC 5280, section 4.1: the key follows an optional version and five other fields. */
function fromCertificate(certificate?: Uint8Array): JsonObject {
  const [signed] = contents(certificate);
  return fromKeyInfo(contents(signed)[signed?.[0] === VERSION_TAG ? 6 : 5]);
}

function fromKeyInfo(keyInfo?: Uint8Array): JsonObject {
  const [algorithm, bitString] = contents(keyInfo);
  const [kind, parameter = ''] = contents(algorithm).map(hex);
  const key = bitString?.subarray(1) ?? new Uint8Array();
  if (kind === RSA) {
    return fromRsaKey(contents(key)[0]);
  }
  if (kind === ED25519) {
    return { kty: 'OKP', crv: 'Ed25519', x: encode(key) };
  }
  const crv = CURVES.get(parameter);
  const isUncompressedPoint = key[0] === 4;
  if (!crv || !isUncompressedPoint) {
    throw new RangeError('The key is of another type.');
  }
  const middle = (key.length + 1) / 2;
  return { kty: 'EC', crv, x: encode(key.subarray(1, middle)), y: encode(key.subarray(middle)) };
}

function fromRsaKey(key?: Uint8Array): JsonObject {
  const [n, e] = contents(key).map((integer) => encode(integer.subarray(integer[0] === 0 ? 1 : 0)));
  return { kty: 'RSA', n, e };
}

/** The content of each DER element in `bytes`. */
function contents(bytes: Uint8Array = new Uint8Array()): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; ) {
    const first = bytes[at + 1] ?? 0;
    const start = at + 2 + (first < 0x80 ? 0 : first - 0x80);
    const length =
      first < 0x80
        ? first
        : bytes.subarray(at + 2, start).reduce((sum, byte) => sum * 256 + byte, 0);
    at = start + length;
    if (at > bytes.length) {
      throw new RangeError('An element is cut short.');
    }
    found.push(bytes.subarray(start, at));
  }
  return found;
}

function hex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
