import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { limitsOf } from '../../dist/mask/rules/column-limits.js';
import { MaskerBuilder } from '../../dist/mask/rules/masker-builder.js';
import { toMaskRule } from '../../dist/model/mask-rule.js';
import { subset, trySubset, wholeTables } from '../support/cli.js';
import { temporaryFolder } from '../support/process.js';

export const SECRET = 'a secret for tests';

/** Config keys that take the given tables whole and mask them. */
export const masking = (mask, ...tables) => ({ ...wholeTables(...tables), mask, mask_secret: SECRET });

/** The result of `dumpjson`, parsed. */
export async function dumped(t, config) {
  return JSON.parse((await subset(t, config, ['dumpjson'])).stdout);
}

/** Runs a module config whose `mask` is the given source text. */
export function tryModule(t, config, mask, args = []) {
  const file = join(temporaryFolder(t), 'config.mjs');
  writeFileSync(file, `export default { ...${JSON.stringify(config)}, mask: ${mask} };`);
  return trySubset(t, {}, [...args, '--config', file]);
}

/** One rule on one column, with no database. */
export async function ruleOn(rule, type, { unique = false, secret = SECRET } = {}) {
  const column = { name: 'value', type, declared: type.kind, nullable: true, exact: true };
  const masker = await new MaskerBuilder(secret).build(toMaskRule(rule), limitsOf([column], unique));
  return (value) => masker(value, column);
}
