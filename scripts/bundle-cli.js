// Node resolves and compiles each module on its own, and kysely and zod alone have hundreds. As one file, the command
// starts several times sooner. The drivers, and what few commands need, stay packages that load on first use.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const BUNDLED = ['commander', 'fastest-levenshtein', 'jsonc-parser', 'kysely', 'p-limit', 'toposort', 'zod'];

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const { dependencies } = JSON.parse(readFileSync(path('package.json'), 'utf8'));

function licenceOf(name) {
  for (const file of ['LICENSE', 'LICENSE.md', 'License', 'license']) {
    try {
      return `${name}\n\n${readFileSync(path(`node_modules/${name}/${file}`), 'utf8')}`;
    } catch {}
  }
  throw new Error(`${name} has no licence file`);
}

const bundle = path('dist/cli/bundle.cjs');
const { outputFiles } = await build({
  entryPoints: [path('dist/cli/main.js')],
  outfile: bundle,
  write: false,
  sourcemap: true,
  sourcesContent: false,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  // CommonJS, as an ES module would hoist the drivers' imports to the top and load them all.
  format: 'cjs',
  mainFields: ['module', 'main'],
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  define: { 'import.meta.url': 'bundleUrl' },
  banner: { js: "'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;" },
  minifyWhitespace: true,
  lineLimit: 200,
  logLevel: 'warning',
});
// A command that starts during a build must not find half a file.
for (const { path: file, contents } of outputFiles) {
  writeFileSync(`${file}.${process.pid}`, contents);
  renameSync(`${file}.${process.pid}`, file);
}
writeFileSync(path('dist/cli/bundle.LICENSES.txt'), [...BUNDLED, 'yocto-queue'].map(licenceOf).join('\n\n'));
