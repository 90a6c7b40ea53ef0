import { isIPv4, isIPv6 } from 'node:net';
import { after, type Finder } from './finder.js';

const AFTER_VERSION_WORD = after('v|ver|version|versión|versione|release|build|firmware|rev|section|chapter|oid');
/** A product's version follows its name like this: `Chrome/120.0.6.1`, `libssl-1.1.1.4`. */
const AFTER_PRODUCT = /(?:[A-Z][A-Za-z]*\/|[A-Za-z]-|==)$/;
const AFTER_ADDRESS_WORD = after('ip|ipv4|addr|address|host|client|from|for|von');
/** No person has these: this host, masks, local multicast and whole networks. */
const NOBODYS = /^(0|127|255|224\.0\.0)\.|\.0\.0$/;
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

/** Global, private and link-local addresses start like this. */
const USUAL_START = /^([23][\da-f]|f[c-e])[\da-f]{2}:/i;

/** Times, fingerprints and `dead::beef` are valid addresses too, but have neither a usual start nor several long groups. */
function isAddress(text: string): boolean {
  return isIPv6(text) && (USUAL_START.test(text) || (text.match(/\w{3,4}/g) ?? []).length >= 4);
}

export const ipv6Finder: Finder = {
  kind: 'ip',
  pattern: /(?<!\w|\b[\da-f]{1,4}:)[\da-f]{1,4}(?:::?[\da-f]{1,4}){1,7}(?:::)?(?!\w)/gi,
  confirm(candidate) {
    // A log may put the port after a colon.
    return [candidate, candidate.replace(/:\d+$/, '')].find(isAddress);
  },
};
