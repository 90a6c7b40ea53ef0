const words = (list) => list.trim().split(/\s+/);

const fullName = ({ first, last }) => `${first} ${last}`;

/**
 * A sort is one kind of personal value. `make(values, {style, person})` draws one, and `names` are its columns' names in
 * several languages, of which some are not in the product's lists. A sort with `known` is recognised by its form alone,
 * so it is also planted inside other values. The others are planted under a name that says nothing only among people.
 */
export const SORTS = [
  {
    sort: 'email',
    known: true,
    make: (values, { person }) => values.email(person),
    names: words('email contactEmail e_mail_adresse courriel correo posta_elettronica epost drotposta reply_to'),
  },
  {
    sort: 'phone',
    known: true,
    make: (values, { style }) => values.phone(style),
    names: words('phone mobile_no telefonnummer tel_portable telefono movil cellulare puhelin telszam'),
  },
  {
    sort: 'card',
    known: true,
    make: (values, { style }) => values.card(style),
    names: words('card_number kreditkarte numero_carte tarjeta kaartnummer pan'),
  },
  {
    sort: 'iban',
    known: true,
    make: (values, { style }) => values.iban(style),
    names: words('iban bankverbindung compte_bancaire cuenta rekening payout_to'),
  },
  {
    sort: 'ip',
    known: true,
    make: (values, { style }) => values.ip(style),
    names: words('last_sign_in_ip ip_adresse adresse_ip direccion_ip remote origin'),
  },
  {
    sort: 'password hash',
    known: true,
    make: (values, { style }) => values.password(style),
    names: words('encrypted_password passwort mot_de_passe contrasena wachtwoord jelszo pw'),
  },
  {
    sort: 'token',
    known: true,
    make: (values, { style }) => values.token(style),
    names: words('api_key access_token zugangsschluessel jeton clave_api chiave'),
  },
  {
    sort: 'bare token',
    make: (values, { style }) => (style % 2 === 0 ? values.hex(40) : values.random(32)),
    names: words('remember_token token_digest reset_password_token apiSecret geheimnis'),
  },
  {
    sort: 'bare phone',
    make: (values, { style }) => values.digits(style % 2 === 0 ? '07#########' : '6########'),
    names: words('home_phone handy telefoon telemovel komorka'),
  },
  {
    sort: 'first name',
    common: true,
    make: (_, { person }) => person.first,
    names: words('first_name givenName vorname prenom voornaam imie fornamn keresztnev'),
  },
  {
    sort: 'last name',
    common: true,
    make: (_, { person }) => person.last,
    names: words('last_name surname nachname nom_de_famille apellidos cognome achternaam nazwisko sukunimi'),
  },
  {
    sort: 'full name',
    make: (_, { person }) => fullName(person),
    names: words('full_name customer_name kundenname nom_client nombre_completo nominativo signed_by ansprechpartner'),
  },
  {
    sort: 'street',
    make: (values, { style }) => values.street(style),
    names: words('address_line1 street strasse adresse_livraison direccion indirizzo morada ulica lakcim'),
  },
  {
    sort: 'birth date',
    type: 'date',
    common: true,
    make: (values) => values.day(1945, 2004),
    names: words(
      'date_of_birth dob geburtsdatum date_naissance fecha_nacimiento data_di_nascita geboortedatum szuletett',
    ),
  },
  {
    sort: 'identity number',
    make: (values, { style }) => values.digits(style % 2 === 0 ? '5##-##-####' : '8##########'),
    names: words('ssn tax_id steuernummer numero_secu dni codice_fiscale pesel bsn'),
  },
];

const phpString = (text) => `s:${Buffer.byteLength(text)}:"${text}";`;
export const phpArray = (object) =>
  `a:${Object.keys(object).length}:{${Object.entries(object).flat().map(phpString).join('')}}`;

const isKnown = ({ known }) => known;
const isText = ({ type }) => type === undefined;

/**
 * A place is where in a column's values the personal one lies. `wrap(value, key, values)` puts it there, under `key` if
 * the place has keys. `share` of the rows get one, and the others get `filler`.
 */
export const PLACES = [
  { place: 'column', weight: 6, takes: () => true, wrap: (value) => value },
  { place: 'bytes', type: 'bytes', takes: isText, wrap: (value) => value },
  { place: 'array', type: 'array', engine: 'postgres', takes: isText, wrap: (value) => `{"${value}"}` },
  {
    place: 'JSON',
    weight: 2,
    type: 'json',
    keyed: true,
    takes: () => true,
    wrap: (value, key, values) => JSON.stringify({ v: values.between(1, 9), profile: { theme: 'dark', [key]: value } }),
  },
  {
    place: 'JSON in text',
    keyed: true,
    share: 0.3,
    takes: () => true,
    wrap: (value, key, values) => JSON.stringify({ contacts: [{ [key]: value, rank: values.between(1, 9) }] }),
    filler: () => '{"contacts": []}',
  },
  {
    place: 'PHP-serialized',
    keyed: true,
    takes: isText,
    wrap: (value, key) => phpArray({ enabled: 'yes', [key]: value }),
  },
  {
    place: 'free text',
    weight: 2,
    keyed: true,
    share: 0.1,
    takes: isKnown,
    wrap: (value, _, values) =>
      `${values.sentence()} ${values.pick(['Use', 'Bitte an', 'Voir', 'Era'])} ${value}, thanks.`,
    filler: (values) => values.sentence(),
  },
  {
    place: 'search vector',
    type: 'vector',
    engine: 'postgres',
    keyed: true,
    takes: ({ sort }) => sort === 'email' || sort === 'ip',
    wrap: (value, _, values) => `${values.word()} ${value}`,
  },
  {
    place: 'generated column',
    type: 'json',
    generated: true,
    takes: isText,
    wrap: (value) => JSON.stringify({ x: value }),
  },
  { place: 'keys and values', keyValue: true, takes: () => true, wrap: (value) => value },
];

export const UNHELPFUL_NAMES = words('col field data info extra misc attr custom f c feld champ campo wert_x txt aux');
