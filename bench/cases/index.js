import { distantCase } from './distant.js';
import { dumpCases } from './dumps.js';
import { initCases } from './init.js';
import { joinedOutputCases } from './joined-outputs.js';
import { maskingCases } from './masking.js';
import { otherServerCases } from './other-servers.js';
import { refreshCases } from './refresh.js';
import { scanCases } from './scan.js';
import { shapeCases } from './shapes.js';
import { shardedCase } from './sharded.js';
import { shopCases } from './shop.js';

export const CASES = [
  ...shopCases,
  ...refreshCases,
  ...otherServerCases,
  ...maskingCases,
  ...dumpCases,
  ...joinedOutputCases,
  ...scanCases,
  ...shapeCases,
  ...initCases,
  distantCase,
  shardedCase,
];
