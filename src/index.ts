export { type DumpOptions, defineConfig, dump, plan, scan, subset } from './commands/library.js';
export { type ExploreOptions, explore } from './compat/polo/index.js';
export type { Config } from './config/config-shape.js';
export type { Plan } from './explain/plan/types.js';
export type { ProgressEvent } from './model/context.js';
export {
  AbortError,
  CommitError,
  ConfigError,
  ConnectionError,
  DatabaseError,
  DataError,
  SubsetError,
} from './model/errors.js';
export type { Report, TableReport } from './pipeline/report.js';
export type { RunOptions } from './pipeline/run.js';
export type { Scan } from './scan/types.js';
