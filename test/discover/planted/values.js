import { base, Faker } from '@faker-js/faker';

// These lists are apart from faker's, which the product draws on to recognise names.
const FIRST_NAMES = `Anna Lukas Marie Jürgen Sofía Mateo Chloé Étienne Giulia Lorenzo Joana Tiago Saskia Joost Agnieszka
  Wojciech Astrid Henrik Oliver Amelia Grace Samuel Fatima Mehmet Priya Kwame Yuki Noah Ingrid Pablo Camille Matthias
  Eleanor Rui Bram Zsófia Aoife Dmitri Hannah Marco`.split(/\s+/);
const LAST_NAMES = `Brandstätter Hofmann Lefèvre Marchand Quiroga Navarro Bellini Esposito Figueiredo Carvalho Vermeulen
  Dijkstra Kowalczyk Zielinski Lindqvist Halvorsen Whitfield Pemberton Okonkwo Yilmaz Raghavan Tanaka Novotny Szabo
  Gallagher Petrov Schneider Moreau Castillo Ferrari`.split(/\s+/);
const HOSTS = ['postbox.test', 'mail.corp.test', 'webpost.example', 'uni-sample.test'];
const WORDS = `steel oak compact wireless classic garden travel winter desk lamp chair kettle cable shelf bottle jacket
  charger notebook blanket helmet`.split(/\s+/);
const BASE62 = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';

export const ascii = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
const capital = (word) => word[0].toUpperCase() + word.slice(1);

function luhnDigit(digits) {
  const sum = [...digits].reverse().reduce((total, digit, at) => {
    const value = at % 2 === 0 ? digit * 2 : Number(digit);
    return total + (value > 9 ? value - 9 : value);
  }, 0);
  return (10 - (sum % 10)) % 10;
}

function ibanOf(country, account) {
  const numeric = `${account}${country}00`.replace(/[A-Z]/g, (letter) => letter.charCodeAt(0) - 55);
  return `${country}${String(98n - (BigInt(numeric) % 97n)).padStart(2, '0')}${account}`;
}

/** Draws values from a seed. Where a kind is written in several ways, `style` picks one, so that a column keeps to it. */
export class Values {
  constructor(seed) {
    this.faker = new Faker({ locale: base, seed });
  }

  between = (min, max) => this.faker.number.int({ min, max });
  chance = (share) => this.faker.number.float() < share;
  pick = (items) => this.faker.helpers.arrayElement(items);
  some = (items, count) => this.faker.helpers.arrayElements(items, count);
  /** Each `#` becomes a digit. */
  digits = (pattern) => pattern.replace(/#/g, () => this.between(0, 9));
  random = (length) => this.faker.string.fromCharacters(BASE62, length);
  hex = (length) => this.faker.string.fromCharacters('0123456789abcdef', length);
  base64 = (bytes) => Buffer.from(this.hex(bytes * 2), 'hex').toString('base64');
  uuid = () => this.faker.string.uuid();
  day = (from, to) => `${this.between(from, to)}-${this.digits(`0${this.between(1, 9)}-1#`)}`;
  word = () => this.pick(WORDS);
  product = () => this.some(WORDS, this.between(2, 3)).map(capital).join(' ');
  sentence = () => `${capital(this.some(WORDS, this.between(9, 12)).join(' '))}.`;
  firstName = () => this.pick(FIRST_NAMES);
  lastName = () => this.pick(LAST_NAMES);
  person = () => ({ first: this.firstName(), last: this.lastName() });
  login = ({ first, last }) => `${ascii(first[0] + last)}${this.digits('####')}`;
  email = ({ first, last }) => `${ascii(`${first}.${last}`)}${this.digits('####')}@${this.pick(HOSTS)}`;

  styled = (style, makers) => makers[style % makers.length]();

  phone(style) {
    const patterns = ['+49 30 9#######', '+4479########', '(415) 7##-####', '06 ## ## ## ##', '+34 6## ### ###'];
    return this.digits([...patterns, '020 7### ####', '+1-212-6##-####', '0171/#######'][style % 8]);
  }

  card(style) {
    const start = this.digits(['4###############', '52##############', '37#############'][style % 3]).slice(0, -1);
    const number = start + luhnDigit(start);
    return style % 2 === 1 && number.length === 16 ? number.match(/.{4}/g).join(' ') : number;
  }

  iban(style) {
    const [country, account] = [
      ['DE', '#'.repeat(18)],
      ['NL', `ABNA${'#'.repeat(10)}`],
      ['ES', '#'.repeat(20)],
    ][style % 3];
    const iban = ibanOf(country, this.digits(account));
    return style % 2 === 1 ? iban.match(/.{1,4}/g).join(' ') : iban;
  }

  ip(style) {
    if (style % 4 === 3) return `2a02:${[1, 2, 3, 4, 5, 6, 7].map(() => `a${this.hex(3)}`).join(':')}`;
    return [this.between(23, 126), this.between(0, 255), this.between(1, 255), this.between(1, 254)].join('.');
  }

  password = (style) =>
    this.styled(style, [
      () => `$2b$12$${this.random(53)}`,
      () => `$argon2id$v=19$m=65536,t=3,p=4$${this.random(22)}$${this.random(43)}`,
      () => `pbkdf2_sha256$600000$${this.random(22)}$${this.base64(32)}`,
      () => `$P$B${this.random(30)}`,
      () => `$6$${this.random(16)}$${this.random(86)}`,
    ]);

  token = (style) =>
    this.styled(style, [
      () => `sk_live_${this.random(24)}`,
      () => `eyJhbGciOiJIUzI1NiJ9.eyJzdWIi${this.random(24)}.${this.random(43)}`,
      () => `ghp_${this.random(36)}`,
    ]);

  street(style) {
    const [name, number] = [this.lastName(), this.between(1, 240)];
    const forms = [
      `${number} ${name} Road`,
      `${name}straße ${number}`,
      `${number} rue ${name}`,
      `Calle ${name} ${number}`,
    ];
    return [...forms, `Via ${name} ${number}`, `${name}laan ${number}`, `${name} utca ${number}`][style % 7];
  }
}
