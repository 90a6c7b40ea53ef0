import { isRedacted } from '../finding.js';
import { KIND_WORDS } from '../kind-words.js';
import { type PersonalColumn, personalColumns } from '../personal-columns.js';

/** Says why a column is masked, where its name does not. */
export function reasonFor({ table, column, finding }: PersonalColumn): string | undefined {
  const what = KIND_WORDS[finding.kind];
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
