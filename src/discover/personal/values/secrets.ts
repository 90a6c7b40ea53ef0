import { shareOf } from './shares.js';

export type SecretKind = 'password' | 'token';

/** These are the forms of crypt and PHC, phpass and Drupal, Django and Werkzeug, MediaWiki, LDAP and ASP.NET. */
const PASSWORD_HASHES = [
  /\$2[abxy]?\$\d\d\$[./A-Za-z\d]{20}/,
  /\$(?:1|5|6|7|y|apr1|argon2(?:id?|d)|scrypt|pbkdf2[\w-]{0,10})\$[\w./+=,$-]{20}/,
  /\$[PHS]\$[./A-Za-z\d]{30}/,
  /\b(?:pbkdf2|scrypt)[\w:]{0,30}[$:][\w./+=$:]{24}/,
  /\b(?:sha1|sha256|md5)\$\w{1,40}\$[\da-f]{32}/,
  /\{(?:S?SHA\d{0,3}|S?MD5|CRYPT)\}[\w./+=$]{13}/,
  /\bAQAAAA[EI]AA[\w/+]{60}/,
];

/** These are JSON Web Tokens, private keys, the prefixes that services give their keys, and secrets in requests and URLs. */
const TOKENS = [
  /\beyJ[\w-]{8,2000}\.[\w-]{8}/,
  /-----BEGIN [A-Z ]{0,20}PRIVATE KEY/,
  /\b(?:[sr]k_(?:live|test)|whsec|gh[pousr]|github_pat|shp(?:at|ss)|npm|hf)_(?=\w{0,40}[A-Z\d])\w{16}/,
  /\b(?:xox[abeprs]|glpat|sk(?:-proj|-ant)?)-(?=[\w-]{0,40}[A-Z])[\w-]{20}/,
  /\b(?:A[KS]IA[A-Z\d]{16}\b|AIza[\w-]{35}|ya29\.[\w-]{20}|SG\.[\w-]{20,24}\.[\w-]{20})/,
  /\bAuthorization: Basic [\w+/]{8}/,
  /\bBearer (?=[\w.~+/-]{0,40}\d)[\w.~+/-]{20}/,
  /(?:[Tt]oken|[Ss]ecret|[Aa]pi_?[Kk]ey|[Pp]assword)["']?(?:=|: ?)["']?(?=[\w-]{0,40}\d)[\w-]{16}/,
  /:\/\/[\w.%-]{1,64}:[^\s/@:]{4,128}@[\w-]/,
  /hooks\.slack\.com\/services\/\w|discord(?:app)?\.com\/api\/webhooks\/\d/,
];

const either = (patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join('|'));
const PASSWORD_HASH = either(PASSWORD_HASHES);
const TOKEN = either(TOKENS);
const SHORTEST = 16;

/** Tells whether a text is or holds a password hash or a token, in a form that nothing else has. */
export function secretIn(text: string): SecretKind | undefined {
  if (text.length < SHORTEST) return undefined;
  if (PASSWORD_HASH.test(text)) return 'password';
  return TOKEN.test(text) ? 'token' : undefined;
}

/** Words in camel case change from small letters to capitals or digits far less often than random text does. */
function isRandom(text: string): boolean {
  if (!/^[\w+/-]{20,200}={0,2}$/.test(text) || !/[a-z]/.test(text) || !/[A-Z]/.test(text)) return false;
  const runs = text.match(/[a-z]+|[A-Z]+|\d+/g) ?? [];
  return runs.length >= text.length * 0.4;
}

/** These are the lengths of MD5, SHA-1, SHA-256 and SHA-512 in base 64. */
const BASE64_DIGEST = /^(sha\d+-)?([\w+/]{22}==|[\w+/]{27}=|[\w+/]{43}=|[\w+/]{86}==)$/;
/** Services name their objects like this, as in `cus_NffrFeUfNV2Hib`, and Nano IDs have 21 characters. */
const OBJECT_ID = /^(?!key|tok|api|sec|pat|sk)[a-z]{2,8}_[A-Za-z\d]{14,27}$|^.{21}$/;

/** Tells whether the texts are long and random, and not in a form that checksums and public ids have. */
export function areRandomTokens(texts: string[]): boolean {
  return (
    shareOf(texts, isRandom) >= 0.8 && shareOf(texts, (text) => BASE64_DIGEST.test(text) || OBJECT_ID.test(text)) < 0.8
  );
}

/** Tells whether the texts are long runs of hex digits. Only their context tells a token from a file's checksum. */
export const areHexDigests = (texts: string[]): boolean =>
  shareOf(texts, (text) => /^[\da-f]{32,128}$/i.test(text)) >= 0.8;
