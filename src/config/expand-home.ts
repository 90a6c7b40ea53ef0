import { homedir } from 'node:os';

/** Puts the home folder in place of a leading `~`. A shell does not do so in `--flag=~/file`, or within quotes. */
export function expandHome(path: string): string {
  return path.replace(/^~(?=$|[/\\])/, () => homedir());
}
