import { survivesAsDouble } from '../codec/json.js';

/** Samples and masks depend on these keys' values, which are therefore a number's shortest form, rounded or not. */
export const SEEDING_KEYS = ['seed', 'mask_secret'];

/** A number stays text where a double would change it. Every key that takes a number takes it as text too. */
export function exactNumber(digits: string, key: unknown): number | string {
  const number = Number(digits);
  if (!Number.isFinite(number)) return digits;
  if (SEEDING_KEYS.includes(String(key))) return number;
  // Any 15 digits fit a double, however they are written.
  return digits.length <= 15 || survivesAsDouble(digits) ? number : digits;
}
