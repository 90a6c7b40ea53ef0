import { isIPv4, isIPv6 } from 'node:net';
import { after, type Finder } from './finder.js';

const AFTER_VERSION_WORD = after('v|ver|version|versión|versione|release|build|firmware|rev|section|chapter|oid');
/** A product's version follows its name like this: `Chrome/120.0.6.1`, `libssl-1.1.1.4`. */
const AFTER_PRODUCT = /(?:[A-Z][A-Za-z]*\/|[A-Za-z]-|==)$/;
const AFTER_ADDRESS_WORD = after('ip|ipv4|addr|address|host|client|from|for|von');
/** No person has these: this host, masks, multicast and whole networks. */
const NOBODYS = /^(0|127|22[4-9]|2[3-5]\d)\.|\.0\.0$/;
/** Few addresses start with three such small numbers, and most versions do. */
const VERSION_LIKE = /^(\d|1[1-9])\.[12]?\d\.[12]?\d\./;

export const ipv4Finder: Finder = {
  kind: 'ip',
  pattern: /(?<!\w|\d\.)\d{1,3}\.\d{1,3}\.\d{1,3}\.\d{1,3}(?!\w|\.\d|-[A-Za-z])/g,
  confirm(candidate, lead) {
    if (!isIPv4(candidate) || NOBODYS.test(candidate)) return undefined;
    if (AFTER_VERSION_WORD.test(lead) || AFTER_PRODUCT.test(lead)) return undefined;
    return VERSION_LIKE.test(candidate) && !AFTER_ADDRESS_WORD.test(lead) ? undefined : candidate;
  },
};

/** Finds global, private and link-local addresses. Their first group sets them apart from times, fingerprints and `a::b`. */
export const ipv6Finder: Finder = {
  kind: 'ip',
  pattern: /(?<!\w|\b[\da-f]{1,4}:)(?:[23][\da-f]|f[c-e])[\da-f]{2}(?:::?[\da-f]{1,4}){1,7}(?:::)?(?!\w)/gi,
  confirm(candidate) {
    if (isIPv6(candidate)) return candidate;
    // A log may put the port after a colon.
    const withoutPort = candidate.replace(/:\d+$/, '');
    return isIPv6(withoutPort) ? withoutPort : undefined;
  },
};
