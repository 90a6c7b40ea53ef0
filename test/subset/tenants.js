import { tangle } from '../support/tangle.js';

/**
 * The example of docs/rows.md. Org 1 has account 10 and project 100, and org 2 has account 20 and project 200.
 * Each project has a task for each account.
 */
const TENANT_TABLES = {
  org: ['id INTEGER PRIMARY KEY', '(1), (2)'],
  account: ['id INTEGER PRIMARY KEY, org_id INTEGER NOT NULL', '(10, 1), (20, 2)', '(org_id) REFERENCES org (id)'],
  project: ['id INTEGER PRIMARY KEY, org_id INTEGER NOT NULL', '(100, 1), (200, 2)', '(org_id) REFERENCES org (id)'],
  task: [
    'id INTEGER PRIMARY KEY, assignee_id INTEGER, project_id INTEGER NOT NULL',
    '(1, 10, 100), (2, 20, 100), (3, 10, 200), (4, 20, 200)',
    '(assignee_id) REFERENCES account (id)',
    '(project_id) REFERENCES project (id)',
  ],
};

/** SQL for the example, with some further tables. */
export const tenants = (more = {}) => tangle({ ...TENANT_TABLES, ...more });

export const FIRST_ORG = { initial_targets: [{ table: 'org', where: 'id = 1' }], child_rows: 'owned' };
