import type { PersonalKind } from './finding.js';

/** These name each kind in a sentence, for the comments of `init` and the findings of `scan`. */
export const KIND_WORDS: Record<PersonalKind, string> = {
  email: 'addresses of mail',
  phone: 'phone numbers',
  card: 'card numbers',
  iban: 'bank account numbers',
  ip: 'IP addresses',
  password: 'passwords or their hashes',
  token: 'tokens or keys',
  first_name: 'first names',
  last_name: 'last names',
  name: 'names of people',
  username: 'user names',
  company: 'names of companies',
  address: 'postal addresses',
  city: 'home towns',
  postcode: 'postal codes',
  location: 'coordinates',
  birth_date: 'dates of birth',
  id_number: 'identity numbers',
  photo: 'photos',
  biography: 'text about people',
  free_text: 'text that people typed',
};
