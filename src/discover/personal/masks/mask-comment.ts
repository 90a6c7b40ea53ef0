import { isRedacted, type PersonalKind } from '../finding.js';
import { type PersonalColumn, personalColumns } from '../personal-columns.js';

const PLURALS: Record<PersonalKind, string> = {
  email: 'addresses of mail',
  phone: 'phone numbers',
  card: 'card numbers',
  iban: 'bank account numbers',
  ip: 'IP addresses',
  password: 'passwords or their hashes',
  token: 'tokens',
  first_name: 'first names',
  last_name: 'last names',
  name: "people's names",
  username: 'logins',
  company: "companies' names",
  address: 'street addresses',
  city: 'cities',
  postcode: 'postal codes',
  location: 'positions',
  birth_date: 'birth dates',
  id_number: 'identity numbers',
  photo: 'pictures',
  biography: 'what people say of themselves',
  free_text: 'free text',
};

/** Says why a column is masked, where its name does not. */
export function reasonFor({ table, column, finding }: PersonalColumn): string | undefined {
  const what = PLURALS[finding.kind];
  switch (finding.place) {
    case 'whole':
      return personalColumns(table).some((named) => named.column === column) ? undefined : `Holds ${what}.`;
    case 'text':
      if (finding.kind === 'free_text') return 'Free text. Rows outside the sample may hold addresses or numbers.';
      return isRedacted(finding.kind) ? `Has ${what} in it.` : `Has ${what} in it, which redact would leave.`;
    case 'vector':
      return 'A search vector holds the words of the real row. Rebuild it in post_subset_sql, if the copy needs it.';
    case 'json':
      return `JSON with ${what} in it.`;
    case 'keys':
      return `What each value is depends on ${finding.keyColumn.name}.`;
  }
}
