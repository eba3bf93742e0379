import ipaddr from 'ipaddr.js';
import { InputError } from '../text/problem.ts';

type Range = [address: ipaddr.IPv4 | ipaddr.IPv6, bits: number];

const MAPPED_BITS = 96;

/**
 * Returns whether an address is in one of `cidrs`, each an address or a range. `::ffff:10.0.0.1`
 * counts as `10.0.0.1`.
 */
export function addressList(cidrs: readonly string[]): (address: string | undefined) => boolean {
  const ranges = cidrs.map(readRange);
  // Parsing an address costs more than the rest of identifying a caller, and a gateway's address
  // seldom changes, so the last match is cached.
  let lastListed: string | undefined;
  return (address) => {
    if (address === undefined || ranges.length === 0) {
      return false;
    }
    if (address === lastListed) {
      return true;
    }
    if (!isAddress(address)) {
      return false;
    }
    const parsed = ipaddr.process(address);
    const isListed = ranges.some(
      ([base, bits]) => base.kind() === parsed.kind() && parsed.match(base, bits),
    );
    if (isListed) {
      lastListed = address;
    }
    return isListed;
  };
}

/**
 * ipaddr.js alone would also accept "10", "0x7f.1" and "010.0.0.1", and read them in ways that
 * would surprise an operator.
 */
function isAddress(text: string): boolean {
  return text.includes(':') ? ipaddr.IPv6.isValid(text) : ipaddr.IPv4.isValidFourPartDecimal(text);
}

function readRange(cidr: string): Range {
  const [, address = '', suffix] = /^([^/]*)(?:\/(\d+))?$/.exec(cidr) ?? [];
  const width = address.includes(':') ? 128 : 32;
  const bits = Number(suffix ?? width);
  if (!isAddress(address) || bits > width) {
    throw new InputError({
      cause: `"${cidr}" is not an IP address or a range.`,
      mend: 'Write it as 10.0.0.7, 10.0.0.0/8 or fd00::/8.',
    });
  }
  const base = ipaddr.parse(address);
  const isMapped = base instanceof ipaddr.IPv6 && base.isIPv4MappedAddress() && bits >= MAPPED_BITS;
  return isMapped ? [base.toIPv4Address(), bits - MAPPED_BITS] : [base, bits];
}
