#!/usr/bin/env node
import { createRequire } from 'node:module';

// Reading the source map takes time, so only a run that prints stack traces does.
if (process.argv.includes('--debug')) process.setSourceMapsEnabled(true);

await createRequire(import.meta.url)('../dist/cli/bundle.cjs').main(process.argv.slice(2));
