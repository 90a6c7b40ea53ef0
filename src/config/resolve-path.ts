import { homedir } from 'node:os';
import { resolve } from 'node:path';

/** Makes a path absolute. A leading `~` stands for the home folder. */
export function resolvePath(folder: string, path: string): string {
  const expanded = path.replace(/^~(?=$|[/\\])/, () => homedir());
  return resolve(folder, expanded);
}
