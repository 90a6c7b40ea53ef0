import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ConfigError, messageOf } from '../model/errors.js';
import { expandHome } from './expand-home.js';
import { parseJson } from './parse-json.js';
import { parseYaml } from './parse-yaml.js';
import { readText } from './read-text.js';

export const DEFAULT_FILES = ['config.json', 'dbcut.yml', 'dbcut.yaml'];

/** This holds a config before validation, and the folder at which its relative paths start. */
export interface ConfigFile {
  content: unknown;
  folder: string;
}

/** Goes by the file's extension, or else by how the text starts. */
function parse(text: string, name: string): Promise<unknown> {
  if (text.trim() === '') {
    throw new ConfigError(`${name} is empty. "subset init --source URL" writes a starter config.`);
  }
  if (/\.ya?ml$/i.test(name)) return parseYaml(text, name);
  const isJson = /\.jsonc?$/i.test(name) || /^\s*(\{|\/[/*])/.test(text);
  return isJson ? parseJson(text, name) : parseYaml(text, name);
}

async function importModule(path: string): Promise<unknown> {
  if (!existsSync(path)) throw new ConfigError(`Cannot read ${path}: there is no such file.`);
  let module: { default?: unknown };
  try {
    module = await import(pathToFileURL(resolve(path)).href);
  } catch (cause) {
    throw new ConfigError(`Cannot load ${path}: ${messageOf(cause)}`, { cause });
  }
  if (module.default === undefined) throw new ConfigError(`${path} needs a default export: export default { … }`);
  return module.default;
}

export async function readConfigFile(path: string): Promise<ConfigFile> {
  // Any other error would repeat the URL, and so its password.
  if (/^[a-z][\w+:]+:\/\//i.test(path)) {
    throw new ConfigError('--config: takes a file, not a URL. Give a database with --source.');
  }
  const content = /\.[mc]?js$/i.test(path) ? await importModule(path) : await parse(await readText(path), path);
  return { content, folder: dirname(resolve(path)) };
}

export async function readConfigStream(stream: AsyncIterable<Buffer>): Promise<ConfigFile> {
  const name = 'The config on standard input';
  return { content: await parse(await readText(name, stream), name), folder: process.cwd() };
}

/** Finds the config of a run without `--config`. Returns undefined if there is none. */
export function findConfigFile(): string | undefined {
  return expandHome(process.env.DBCUT_CONFIG ?? '') || DEFAULT_FILES.find((name) => existsSync(name));
}
