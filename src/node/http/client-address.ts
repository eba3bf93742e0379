import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { addressList } from '../../identity/addresses.ts';
import type { RequestSource } from '../../identity/caller.ts';

export type ClientAddress = (source: RequestSource) => string | undefined;

/** Some load balancers write `203.0.113.7:51234`, or `[2001:db8::1]:51234`. */
const WITH_PORT = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/;

/**
 * X-Forwarded-For is read from the right, and only as far as trusted proxies wrote it. The client
 * can forge the rest.
 */
export function createClientAddress(trustedProxies: readonly string[]): ClientAddress {
  const isTrusted = addressList(trustedProxies);
  return (source) => {
    let address = normalize(source.address());
    const hops = source.header('x-forwarded-for')?.split(',') ?? [];
    while (address !== undefined && isTrusted(address)) {
      const last = hops.pop();
      const hop = normalize(last?.trim().replace(WITH_PORT, '$1$2'));
      if (hop === undefined) {
        break;
      }
      address = hop;
    }
    return address;
  };
}

/**
 * The key under which an address is rate-limited. For IPv6 it is the /64, since one subscriber can
 * use any address in that.
 */
export function networkOf(address: string | undefined): string | undefined {
  return address?.includes(':')
    ? `${ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`)}/64`
    : address;
}

function normalize(address: string | undefined): string | undefined {
  return address && isIP(address) && ipaddr.isValid(address)
    ? ipaddr.process(address).toString()
    : undefined;
}
