import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { addressList } from '../../identity/addresses.ts';
import type { RequestSource } from '../../identity/caller.ts';

export type ClientAddress = (origin: RequestSource) => string | undefined;

/** Some load balancers write `203.0.113.7:51234`, or `[2001:db8::1]:51234`. */
const WITH_PORT = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/;

/** X-Forwarded-For is read from the right, and only as far as trusted proxies wrote it: the rest is the client's. */
export function createClientAddress(trustedProxies: readonly string[]): ClientAddress {
  const isTrusted = addressList(trustedProxies);
  return (origin) => {
    let address = plain(origin.address());
    const hops = origin.header('x-forwarded-for')?.split(',') ?? [];
    while (address !== undefined && isTrusted(address)) {
      const hop = plain(hops.pop()?.trim().replace(WITH_PORT, '$1$2'));
      if (hop === undefined) {
        break;
      }
      address = hop;
    }
    return address;
  };
}

/** What a rate limit counts. One IPv6 subscriber has a whole /64 to choose from. */
export function networkOf(address: string | undefined): string | undefined {
  return address?.includes(':')
    ? `${ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`)}/64`
    : address;
}

function plain(address: string | undefined): string | undefined {
  return address && isIP(address) && ipaddr.isValid(address)
    ? ipaddr.process(address).toString()
    : undefined;
}
