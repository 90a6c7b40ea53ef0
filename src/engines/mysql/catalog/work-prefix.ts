/** The tables, views and constraints that a load makes for its own use start with this. */
export const WORK_PREFIX = '_subset_';
