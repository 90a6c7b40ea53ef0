export function isGlob(pattern: string): boolean {
  return /[*?]/.test(pattern);
}

/** `*` is any text and `?` any one character; letter case is ignored. */
export function globToRegExp(pattern: string): RegExp {
  const escaped = pattern.replace(/[\\^$.+()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/\*+/g, '.*').replaceAll('?', '.')}$`, 'is');
}
