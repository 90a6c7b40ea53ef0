import { SubsetError } from '../../../model/errors.js';

/** Returns the error that lists what a load lacks. Each remedy is a statement for an administrator. */
export function missingRightsError(remedies: string[]): SubsetError {
  const lines = [...new Set(remedies)].map((remedy) => `  ${remedy}`);
  return new SubsetError(
    `The destination lacks rights or settings that this run needs, so nothing was changed. Ask an administrator for:\n${lines.join('\n')}`,
  );
}
