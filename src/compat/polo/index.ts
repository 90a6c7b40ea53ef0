/** This folder holds the library's `explore`, which takes Polo's arguments. See docs/other-tools.md. */
export { type ExploreOptions, explore } from './explore.js';
