/** This folder holds `subset extract`: `readDataSet` reads a db-unit-extractor file, and `extractJob` runs it. */
export { extractJob } from './extract-job.js';
export { readDataSet } from './read-data-set.js';
