/** The tables, views and constraints that a load makes for its own use start with this prefix. */
export const WORK_PREFIX = '_subset_';
