import { getOrCreate } from '../../util/get-or-create.js';
import { phoneLibrary } from './libraries.js';

let lengthsByCode: Map<string, Set<number>> | undefined;

/** Parsing a number takes the library tens of microseconds, so only its table of lengths is used. */
function loadLengths(): Map<string, Set<number>> {
  const { getCountries, getCountryCallingCode, Metadata } = phoneLibrary();
  const lengths = new Map<string, Set<number>>();
  const metadata = new Metadata();
  for (const country of getCountries()) {
    metadata.selectNumberingPlan(country);
    const known = getOrCreate(lengths, getCountryCallingCode(country), () => new Set<number>());
    for (const length of metadata.numberingPlan?.possibleLengths() ?? []) known.add(length);
  }
  return lengths;
}

/** Tells whether digits are a country's calling code and then as many digits as a number has there. */
export function isInternationalNumber(digits: string): boolean {
  lengthsByCode ??= loadLengths();
  for (let codeLength = 1; codeLength <= 3; codeLength++) {
    const lengths = lengthsByCode.get(digits.slice(0, codeLength));
    if (!lengths) continue;
    // People often leave in the 0 that is dialled only at home, as in +44 (0)20.
    const length = digits.length - codeLength;
    return lengths.has(length) || (digits[codeLength] === '0' && lengths.has(length - 1));
  }
  return false;
}
