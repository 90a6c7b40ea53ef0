import { writeFileSync } from 'node:fs';
import * as z from 'zod';
import { configShape } from '../dist/config/config-shape.js';

/** Functions and bigints have no JSON form. Zod writes them as "anything", which would let every value pass. */
function dropUnrepresentable({ jsonSchema }) {
  if (jsonSchema.anyOf) jsonSchema.anyOf = jsonSchema.anyOf.filter((option) => Object.keys(option).length > 0);
}

const options = { io: 'input', target: 'draft-7', unrepresentable: 'any', override: dropUnrepresentable };
const schema = { title: 'db-subset config', ...z.toJSONSchema(configShape, options) };
writeFileSync(new URL('../config.schema.json', import.meta.url), `${JSON.stringify(schema, null, 2)}\n`);
