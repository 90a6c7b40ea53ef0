import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import test from 'ava';
import toposort from 'toposort';
import { projectRoot } from './support/process.js';

/** The folders of src, lowest first. Each may import those on earlier lines. */
const LAYERS = [
  ['util'],
  ['model'],
  ['codec', 'spill', 'files'],
  [
    'engines',
    'config',
    'reflect',
    'subset',
    'mask',
    'cache',
    'translate',
    'load',
    'dump',
    'sync',
    'explain',
    'discover',
    'scan',
  ],
  ['pipeline'],
  ['commands', 'compat'],
  ['cli', 'index.ts'],
];

/** The folders of its own line that a folder may import too. */
const NEIGHBOURS = {
  spill: ['codec'],
  subset: ['reflect'],
  mask: ['reflect', 'translate'],
  cache: ['reflect'],
  load: ['translate'],
  dump: ['translate'],
  sync: ['translate'],
  discover: ['reflect', 'subset', 'mask', 'translate'],
  explain: ['reflect', 'subset', 'discover'],
  scan: ['reflect', 'subset', 'mask', 'discover'],
  commands: ['compat'],
};

const root = join(projectRoot, 'src');
const files = readdirSync(root, { recursive: true }).filter((file) => file.endsWith('.ts'));
const textOf = (file) => readFileSync(join(root, file), 'utf8');

/** Every import among the files of src, as [importer, imported]. Imports of types and dynamic imports count too. */
const imports = files.flatMap((file) =>
  [...textOf(file).matchAll(/(?:from |import\()'(\.[^']+)\.js'/g)].map(([, path]) => [
    file,
    `${join(dirname(file), path)}.ts`,
  ]),
);

function mayImport(importer, imported) {
  const [folder, engine] = importer.split(sep);
  const [otherFolder, otherEngine] = imported.split(sep);
  if (otherFolder === 'engines' && otherEngine !== 'index.ts') {
    return folder === 'engines' && (engine === 'index.ts' || [engine, 'sql'].includes(otherEngine));
  }
  if (folder === otherFolder || NEIGHBOURS[folder]?.includes(otherFolder)) return true;
  const [layer, otherLayer] = [folder, otherFolder].map((name) => LAYERS.findIndex((line) => line.includes(name)));
  return otherLayer >= 0 && otherLayer < layer;
}

test('imports point one way', (t) => {
  t.true(imports.length > files.length);
  t.deepEqual(
    imports.filter(([importer, imported]) => !mayImport(importer, imported)).map((pair) => pair.join(' imports ')),
    [],
  );
});

test('no files import each other, directly or by way of others', (t) => {
  t.notThrows(() => toposort(imports));
});

test('no stage asks which engine it has', (t) => {
  const asks = (file) => /[!=]== '(postgres|mysql|sqlite)'/.test(textOf(file));
  t.deepEqual(
    files.filter((file) => !['engines', 'config'].includes(file.split(sep)[0]) && asks(file)),
    [],
  );
});
