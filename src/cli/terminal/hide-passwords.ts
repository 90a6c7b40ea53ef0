/** Hides the passwords in a usage error, which repeats the argument at fault. That may be a connection's URL. */
export function hidePasswords(message: string): string {
  return message.replace(/(:\/\/[^:@\s]*:).*@/g, '$1***@').replace(/(password=)[^\s&'"]+/gi, '$1***');
}
