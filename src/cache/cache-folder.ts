import { access, constants, mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { writeFile } from '../files/write-file.js';
import { SubsetError } from '../model/errors.js';
import type { Extraction } from '../model/extraction.js';
import { Entry } from './entry.js';
import { entryChunks } from './entry-chunks.js';
import { EXTENSION, type Manifest } from './format.js';

/** This matches entries and their temp files. Nothing else in the folder is ours. */
const OWN_FILE = /^([\da-f]{64}\.subset-cache|\.[\da-f]{64}\.subset-cache\.\d+-[\da-f]+\.subset-draft)$/;

/** A cache folder holds one file for each entry, named by its key. */
export class CacheFolder {
  constructor(readonly directory: string) {}

  open(key: string): Promise<Entry | undefined> {
    return Entry.open(join(this.directory, key + EXTENSION), key);
  }

  async isWritable(): Promise<boolean> {
    try {
      await mkdir(this.directory, { recursive: true, mode: 0o700 });
      await access(this.directory, constants.W_OK);
      return true;
    } catch {
      return false;
    }
  }

  /** Reads the extraction into an entry, and opens that. Of two runs that store one key, either's entry is whole. */
  async store(
    extraction: Extraction,
    about: Pick<Manifest, 'key' | 'created' | 'warnings'>,
    signal: AbortSignal,
  ): Promise<Entry> {
    let entry: Entry | undefined;
    await writeFile(join(this.directory, about.key + EXTENSION), entryChunks(extraction, about), {
      signal,
      mode: 0o600,
      // The entry is opened before it is published, so that this run reads its own rows whatever others do.
      beforeRename: async (tempFile) => {
        entry = await Entry.open(tempFile, about.key);
      },
    }).catch(async (error: unknown) => {
      await entry?.close();
      throw error;
    });
    if (!entry) {
      throw new SubsetError(`The cache entry in ${this.directory} did not read back as written. Use --no-cache.`);
    }
    return entry;
  }

  async measure(): Promise<{ entries: number; bytes: number }> {
    const sizes = await Promise.all(
      (await this.files()).map(async (path) => (await stat(path).catch(() => undefined))?.size ?? 0),
    );
    return { entries: sizes.length, bytes: sizes.reduce((sum, size) => sum + size, 0) };
  }

  /** Removes every entry, and returns the number of files removed. */
  async purge(): Promise<number> {
    const files = await this.files();
    for (const path of files) await rm(path, { force: true });
    return files.length;
  }

  private async files(): Promise<string[]> {
    const names = await readdir(this.directory).catch(() => []);
    return names.filter((name) => OWN_FILE.test(name)).map((name) => join(this.directory, name));
  }
}
