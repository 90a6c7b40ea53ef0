export type Words = Record<'firstNames' | 'lastNames' | 'streetKinds' | 'cities' | 'companyKinds' | 'lorem', string[]>;

/** Words are limited to what every character set can hold and every collation tells apart. */
const PLAIN = /^[A-Za-z]+( [A-Za-z]+)*$/;
/** Faker lists these as first names, but they read as a field that was never filled in. */
const PLACEHOLDERS = ['Name', 'Baby'];

function plain(...lists: unknown[]): string[] {
  return lists
    .flat()
    .filter((word): word is string => typeof word === 'string' && PLAIN.test(word) && !PLACEHOLDERS.includes(word));
}

/** package.json pins faker to one version, since a change to a list would change every masked value. */
export async function loadWords(): Promise<Words> {
  const { faker } = await import('@faker-js/faker/locale/en');
  const { person, location, company, lorem } = faker.rawDefinitions;
  return {
    firstNames: plain(person?.first_name?.generic, person?.first_name?.female, person?.first_name?.male),
    lastNames: plain(person?.last_name?.generic),
    streetKinds: plain(location?.street_suffix),
    cities: plain(location?.city_name),
    companyKinds: plain(company?.legal_entity_type),
    lorem: plain(lorem?.word),
  };
}
