import { plainFormOf } from './plain-form.js';
import { LONGEST } from './span-filter.js';

/** Accounts are often named for what they do. */
const ROLES = `administrator anonymous superuser webmaster postmaster moderator support manager marketing developer
  operator service default unknown deleted example testing password customer subscriber contributor wordpress`;

function wordsIn(lists: unknown): string[] {
  if (typeof lists === 'string') return [lists];
  return typeof lists === 'object' && lists !== null ? Object.values(lists).flatMap(wordsIn) : [];
}

/** Returns the plain forms of common English words, first and last names, and places. */
export async function loadCommonWords(): Promise<Set<string>> {
  const { faker } = await import('@faker-js/faker/locale/en');
  const { person, location, word } = faker.rawDefinitions;
  const places = [location?.city_name, location?.state, location?.country];
  const words = wordsIn([person?.first_name, person?.last_name, places, word, ROLES.split(/\s+/)]);
  return new Set(words.map((each) => plainFormOf(each, LONGEST)));
}
