import { phpArray } from './personal.js';

const sort = (name, names, make, type) => ({ sort: name, names: names.split(' '), make, type });

const COLOURS = ['Black', 'White', 'Brown', 'Green', 'Gray', 'Rose', 'Amber', 'Olive', 'Navy', 'Violet', 'Teal'];
const NAMESAKES = ['Victoria', 'Hugo', 'Emma', 'Oscar', 'Clara', 'Felix', 'Billy', 'Luna'];
const COUNTRIES = ['Georgia', 'Jordan', 'Chad', 'France', 'India', 'Norway', 'Kenya', 'Peru', 'Italy', 'Japan'];

/** These look like personal data by their names or their values, and are none. `make(values, {style, id})` draws one. */
export const HARMLESS_SORTS = [
  sort('order number', 'order_number bestellnummer num_commande pedido', (values, { style, id }) =>
    values.styled(style, [
      () => `ORD-2024-${String(id).padStart(6, '0')}`,
      () => values.digits('4###############'),
      () => values.digits('1##-#######-#######'),
      () => String(4155550000 + id * 7),
      () => String(id).padStart(10, '0'),
    ]),
  ),
  sort('barcode', 'ean gtin isbn', (values) => values.digits('40###########')),
  sort('tracking number', 'tracking_no sendung', (values) => values.digits('1Z999AA1##########')),
  sort('product name', 'product_name item_name produktname nom_produit', (values) => values.product()),
  sort(
    'product named after someone',
    'model product_title',
    (values) => `${values.pick(NAMESAKES)} ${values.product()}`,
  ),
  sort('group name', 'group_name role_name', (values) => values.pick(['Editors', 'Site Admins', 'Billing Team'])),
  sort('permission', 'permission_name codename', (values) => `${values.pick(['add', 'change'])}_${values.word()}`),
  sort(
    'file name',
    'file_name dateiname',
    (values) => `${values.word()}${values.pick(['@2x.png', '.pdf', '_v2.docx'])}`,
  ),
  sort('version', 'app_version firmware versione', (values, { style }) =>
    values.digits(['#.#.#', '1.#.#.#', '10.0.1####.###', '2#.#.#.##'][style % 4]),
  ),
  sort('hash of a file', 'sha256 checksum file_hash content_md5 etag', (values, { style }) =>
    values.styled(style, [() => values.hex(64), () => values.hex(32), () => values.base64(16)]),
  ),
  sort('commit', 'commit_sha revision', (values) => values.hex(40)),
  sort('UUID', 'uuid request_id', (values) => values.uuid()),
  sort('id at a service', 'stripe_id external_ref', (values) => `cus_${values.random(14)}`),
  sort('URL', 'link web_address', (values) => `https://shop.test/${values.word()}?page=${values.digits('##')}`),
  sort('browser', 'user_agent', (values) =>
    values.digits('Mozilla/5.0 (X11; Linux) Chrome/12#.0.6###.## Safari/537.36'),
  ),
  sort('choice', 'email_frequency phone_type token_type address_type ip_rating', (values) =>
    values.pick(['daily', 'never', 'work', 'other']),
  ),
  sort('flag', 'email_verified has_password show_phone is_mobile', (values) => values.between(0, 1), 'integer'),
  sort('count', 'login_count token_count emails_sent', (values) => values.between(0, 5000), 'integer'),
  sort('day', 'created_on password_changed_at last_login', (values) => values.day(2015, 2025), 'date'),
  sort('time in text', 'stamp', (values) => `${values.day(2015, 2025)} ${values.digits('1#:2#:3#')}`),
  sort('milliseconds', 'epoch_ms', (values) => values.digits('17###########'), 'integer'),
  sort('amount', 'total betrag', (values) => values.digits('1 ### ###.##')),
  sort('colour', 'colour farbe', (values) => values.pick(COLOURS)),
  sort('country', 'country land', (values) => values.pick(COUNTRIES)),
  sort('subject of a mail', 'email_subject mail_template', (values) => `Your ${values.product()} is on its way`),
  sort('description', 'description beschreibung', (values) =>
    values.digits(`${values.sentence()} Order #########, version 2.#.#.#, 120 x 60 x 75 cm.`),
  ),
  sort(
    'settings',
    'settings options',
    (values) => JSON.stringify({ name: values.word(), notify: { email: true }, version: '1.2.3.4' }),
    'json',
  ),
  sort('serialized settings', 'widget', (values) => phpArray({ name: values.product(), show_email: '1' })),
];
