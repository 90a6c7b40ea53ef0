import { shop } from './shop.js';

/*
 * A slice is a part of a workload, said twice: `config(scale)` asks `subset` for it, and `conditions(scale)` gives
 * `{table: condition}`, plain SQL that picks the same rows. The second is what the first is checked against.
 */

function customerConditions(customers) {
  const conditions = { customers };
  const keys = (table, column) => `select ${column} from ${table} where ${conditions[table]}`;
  const below = (parent, column) => `${column} in (${keys(parent, 'id')})`;
  // The derived table keeps MariaDB from running the union once for each row.
  const usedBy = (column, ...children) =>
    `id in (select ${column} from (${children.map((child) => keys(child, column)).join(' union ')}) as used)`;

  for (const table of ['addresses', 'reviews', 'events']) conditions[table] = below('customers', 'customer_id');
  conditions.orders = `${below('customers', 'customer_id')} and ${below('addresses', 'address_id')}`;
  for (const table of ['order_items', 'payments', 'shipments']) conditions[table] = below('orders', 'order_id');
  conditions.products = usedBy('product_id', 'order_items', 'reviews');
  conditions.categories = usedBy('category_id', 'products');
  conditions.suppliers = usedBy('supplier_id', 'products');
  conditions.countries = usedBy('country_id', 'customers', 'addresses', 'suppliers');
  return conditions;
}

const customersWhere = (name, where) => ({
  name,
  workload: shop,
  config: () => ({ initial_targets: [{ table: 'customers', where }] }),
  conditions: () => customerConditions(where),
});

export const fivePercent = customersWhere('five', 'id % 20 = 0');
export const quarter = customersWhere('quarter', 'id % 4 = 0');
export const fiftyPercent = customersWhere('fifty', 'id % 2 = 0');
export const oneCustomer = customersWhere('customer', 'id = 4242');
