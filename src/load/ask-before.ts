import type { Context } from '../model/context.js';
import { ConfigError } from '../model/errors.js';

/** Returns only if someone at a terminal agrees to the loss. Without a terminal, `advice` says how to agree ahead. */
export async function askBefore(loss: string, advice: string, context: Context): Promise<void> {
  if (!context.confirm) throw new ConfigError(`${loss} ${advice}`);
  if (!(await context.confirm(`${loss} Go on?`))) throw new ConfigError('Nothing was changed.');
}
