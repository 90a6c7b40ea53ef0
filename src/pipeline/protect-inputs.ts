import { findDotEnvFiles } from '../config/environment.js';
import { loginFilesOf } from '../engines/index.js';
import type { FileGuard } from '../files/file-guard.js';
import { type Endpoint, isFileEndpoint } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';
import type { Job } from '../model/job.js';

/** A wrong connection is reported by whatever needs it, and a dump needs no destination. */
function ifValid(read: () => Endpoint | undefined): Endpoint | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ConfigError) return undefined;
    throw error;
  }
}

/** Protects every file that a job reads, so that no output can replace one. `folder` is the config's. */
export function protectInputs(job: Job, folder: string, files: FileGuard): void {
  for (const path of findDotEnvFiles(folder)) files.protect(path, 'the .env file');
  const source = ifValid(job.source);
  const destination = ifValid(job.destination);
  if (source && isFileEndpoint(source)) files.protectDatabase(source.path, 'the source database');
  if (destination && isFileEndpoint(destination)) files.protectDestination(destination.path);
  for (const endpoint of [source, destination, ifValid(job.schemaSource)]) {
    if (!endpoint || isFileEndpoint(endpoint)) continue;
    for (const path of loginFilesOf(endpoint)) files.protect(path, "a connection's certificate, key or password file");
  }
}
