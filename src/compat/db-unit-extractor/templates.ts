import { dirname, resolve } from 'node:path';
import { readText } from '../../config/read-text.js';
import { ConfigError, throwIfAny } from '../../model/errors.js';

/** This matches a comment line, which is left as it is, or a tag with the spaces before it. */
const TAG = /^[ \t]*#.*$|(?<![ \t])[ \t]*<%=((?:"[^"]*"|[^"])*?)%>/gm;
const TEMPLATE_TAG = /^\s*template((?:\s+\w+\s*=\s*"[^"]+")+)\s*$/;

async function expand(tag: string, folder: string): Promise<string> {
  const pairs = [...(TEMPLATE_TAG.exec(tag)?.[1] ?? '').matchAll(/(\w+)\s*=\s*"([^"]+)"/g)];
  const values = new Map(pairs.map(([, name, value]) => [name.toLowerCase(), value]));
  const path = values.get('path');
  if (path === undefined) {
    throw new ConfigError('write a template as <%= template path="FILE" name="value" %>, with no value empty.');
  }
  const text = await readText(resolve(folder, path));
  if (/^[^#\n]*<%=/m.test(text)) throw new ConfigError(`the template ${path} holds a template, and they do not nest.`);
  return text.replace(/\$\{(\w+)\}/g, (whole, name: string) => values.get(name.toLowerCase()) ?? whole);
}

/** Returns a file's text, with each template tag replaced by the text of its template. */
export async function readWithTemplates(path: string): Promise<string> {
  const text = await readText(path);
  const mistakes: string[] = [];
  const parts = new Map<number, string>();
  for (const { 1: tag, index } of text.matchAll(TAG)) {
    try {
      if (tag !== undefined) parts.set(index, await expand(tag, dirname(path)));
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      mistakes.push(`${path}, template at line ${text.slice(0, index).split('\n').length}: ${error.message}`);
    }
  }
  throwIfAny(mistakes);
  return text.replace(TAG, (whole, _, index: number) => parts.get(index) ?? whole);
}
