import { checkNone } from '../checks.js';
import { ENGINES, timeWithin } from '../goals.js';
import { DESTINATION, measureLoad, openSource, sampleBesideFloor } from '../measurements.js';
import { fivePercent } from '../workloads/shop-slices.js';

const PERSONAL_DATA = { 'customers.email': 'email', 'customers.full_name': 'name', 'addresses.street': 'address' };

const clearPeople = ({ concat }) => ({
  'clear e-mail addresses': `select count(*) from customers where email = ${concat("'user'", 'id', "'@example.com'")}`,
  'clear names': "select count(*) from customers where full_name like 'Name %'",
});

const clearValues = (sql) => ({
  ...clearPeople(sql),
  'clear streets': "select count(*) from addresses where street like '% Long Street %' and length(street) > 45",
});

const KEY_FAULTS = {
  // Every chosen id is a multiple of 20; of the hashed ones, about one in 20 is.
  'table whose keys are not hashed': 'select case count(*) when 0 then 1 else 0 end from customers where id % 20 <> 0',
  'orders without their customer':
    'select count(*) from orders left join customers on customers.id = customer_id where customers.id is null',
};

/** Reviews are searched and hold nothing to replace, so `redact` also gets a column in which it finds every value. */
const PARTS_OF_VALUES = {
  'events.payload': { rule: 'json', paths: { '$.trace': 'hash' } },
  'customers.full_name': { rule: 'template', value: 'Customer {id}' },
  'reviews.body': 'redact',
  'customers.email': 'redact',
};

const clearParts = (sql) => ({
  ...clearPeople(sql),
  'clear traces': `select count(*) from events where cast(payload as char(200)) like ${sql.concat("'%'", sql.hex('id'), "'%'")}`,
});

const clearValuesAndKeys = (sql) => ({ ...clearValues(sql), ...KEY_FAULTS });

function maskingCase(name, limit, mask, faults) {
  const run = async (session, engine) => {
    const source = await openSource(session, engine, fivePercent);
    const config = { mask, mask_secret: 'a secret for the benchmark alone' };
    const check = () => checkNone(source.engine, DESTINATION, faults(source.engine.sql));
    const { floor, unmasked, measured } = await sampleBesideFloor(session, engine, fivePercent, {
      unmasked: () => measureLoad(session, source),
      measured: () => measureLoad(session, source, { config, check }),
    });
    return { measured, floor, must: [timeWithin(limit, measured, unmasked, 'unmasked')] };
  };
  return { name, engines: ENGINES, run };
}

export const maskingCases = [
  maskingCase('mask', 1.2, PERSONAL_DATA, clearValues),
  maskingCase('mask-key', 2, { ...PERSONAL_DATA, 'customers.id': 'hash' }, clearValuesAndKeys),
  maskingCase('mask-parts', 1.5, PARTS_OF_VALUES, clearParts),
];
