import { createRequire } from 'node:module';
import type * as PhoneLibrary from 'libphonenumber-js/min';
import type isCreditCard from 'validator/lib/isCreditCard.js';
import type isIBAN from 'validator/lib/isIBAN.js';

/** Returns a function that gives a package, and loads it at the first call. Most texts hold no candidate that needs one. */
function onDemand<Library>(name: string): () => Library {
  let library: Library | undefined;
  return () => (library ??= createRequire(import.meta.url)(name));
}

export const phoneLibrary = onDemand<typeof PhoneLibrary>('libphonenumber-js/min');
export const cardValidator = onDemand<typeof isCreditCard>('validator/lib/isCreditCard.js');
export const ibanValidator = onDemand<typeof isIBAN>('validator/lib/isIBAN.js');
export const luhnValidator = onDemand<{ default(digits: string): boolean }>('validator/lib/isLuhnNumber.js');
