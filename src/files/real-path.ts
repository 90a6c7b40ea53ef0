import { readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';

const MAX_LINKS = 40;

function attempt(read: () => string): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Follows every symlink in a path. Unlike `realpath`, it also works where the file or its folder is yet to be made. */
export function realPath(path: string, linksFollowed = 0): string {
  const existing = attempt(() => realpathSync.native(path));
  if (existing !== undefined) return existing;
  if (dirname(path) === path) return resolve(path);

  const folder = realPath(dirname(path), linksFollowed);
  const place = join(folder, basename(path));
  const target = attempt(() => readlinkSync(place));
  if (target === undefined || linksFollowed >= MAX_LINKS) return place;
  // `join` would cancel a `..` against the name before it, which may be a symlink.
  return realPath(isAbsolute(target) ? target : folder + sep + target, linksFollowed + 1);
}
