import { anyOf, endsIn, isOneOf, plainName } from './words.js';

/** A subject is what each row of a table, or each object in JSON, stands for. `parties` may be people or companies. */
export type Subject = 'people' | 'parties' | 'companies' | 'addresses' | 'secrets' | 'places' | 'things' | 'unknown';

/** Each list has English first, then German, French, Spanish, Italian, Portuguese, Dutch, Nordic and Slavic words. */
export const PEOPLE = `
  user customer client member employee emp staff person people patient student pupil teacher contact guest subscriber
  recipient sender buyer seller author owner holder cardholder manager admin administrator driver passenger traveller
  traveler candidate applicant lead prospect donor volunteer attendee participant visitor resident doctor physician nurse
  guardian spouse kin mother father beneficiary payee payer assignee reporter reviewer requester signer signatory invitee
  commenter committer profile worker colleague friend instructor
  benutzer nutzer kunde kunden mitarbeiter mitglied mitglieder personen patienten schu?e?ler teilnehmer ga?e?ste? kontakte?
  ansprechpartner empfa?e?nger absender inhaber kontoinhaber bewerber mieter
  utilisateur membre employe salarie personne eleve etudiant adherent abonne destinataire expediteur titulaire candidat
  usuario cliente empleado miembro socio persona paciente alumno estudiante contacto destinatario remitente titular
  utent[ei] clienti dipendent[ei] persone pazient[ei] student[ei] contatt[oi] soci anagrafic(?:a|he) intestatario
  utilizador(?:es)? funcionario pessoa aluno contato membro
  gebruiker klant(?:en)? medewerker werknemer leden persoon contactpersoon
  anvandare kund(?:er)? bruker(?:e)? bruger(?:e)? medlem(?:mar|mer)? anstalld[a]? ansatte? kayttaja[t]? asiakas asiakkaat
  uzytkowni(?:k|cy|ka) klien(?:t|ci|ta) pracowni(?:k|cy|ka) osob[ay] pacjen(?:t|ci) uzivatele? zakazni(?:k|ci)`;

export const COMPANIES = `
  company companies organi[sz]ation org employer supplier vendor business(?:es)? firm merchant
  firma firmen unternehmen lieferant(?:en)? arbeitgeber societe entreprise fournisseur employeur empresa proveedor(?:es)?
  aziend[ae] societa fornitor[ei] fornecedor(?:es)? bedrijf bedrijven leverancier foretag virksomhed firmy`;

const PARTIES = 'account partner party parties login identity identities konto konten compte cuenta';

const ADDRESSES = `
  address(?:es)? addr billing shipping delivery ship_to bill_to adressen? anschrift(?:en)? direccion(?:es)? indirizz[oi]
  endereco morada adres(?:y)? adress(?:er)?`;

const SECRETS = `
  \\w*token session credential secret api_?key access_?key auth authentication authori[sz]ation password_reset
  sitzung(?:en)? sesion(?:es)? session[ei] jeton`;

const PLACES = `
  store shop warehouse branch(?:es)? office venue facility facilities building airport station hotel restaurant depot
  city cities country countries region state province zip_?code post(?:al)?_?code
  filialen? lager standorte? magasin entrepot ville pays tienda almacen(?:es)? ciudad(?:es)? negoz[io]+ magazzin[oi]`;

/** What is written about these is the same for everyone, and is no message from one person to another. */
const CATALOGS = `
  product item article sku variant brand manufacturer category categories tag label role permission right privilege
  template theme plugin module package plan feature flag type kind status(?:es)? currency currencies language unit
  translation course book album track film movie genre term menu
  produkte? artikel rollen? kategorien? produit categorie producto categoria prodott[oi] produto producten produkty`;

const THINGS = `
  group team workspace policy policies file attachment upload document folder image asset blob media project task board
  list channel queue topic forum page release app application service server host node monitor check alert rule job script
  workflow pipeline report dashboard campaign setting preference option config department site domain playlist repo
  repository repositories mailbox(?:es)? inbox(?:es)? integration provider source method
  gruppen? datei(?:en)? projekte? abteilung(?:en)? groupe fichier projet grupo archivo proyecto grupp[oi] groepen`;

/** These words say nothing of what a table is about, as in `customer_entity` and `wp_usermeta`. */
const NEUTRAL_END = new RegExp(
  `(?:_${anyOf('entity info information data daten detail master stamm table tbl history archive backup old new copy')}s?` +
    '|meta|stamm|daten)+$',
);

const SUBJECTS: [Subject, RegExp][] = [
  ['things', endsIn('(?:o_?auth|api|oidc|openid)_clients?')],
  ['people', endsIn(`${anyOf(PEOPLE)}s?`)],
  ['companies', endsIn(`${anyOf(COMPANIES, 'tenant')}s?`)],
  ['parties', endsIn(`${anyOf(PARTIES)}s?`)],
  ['addresses', endsIn(`${anyOf(ADDRESSES)}s?`)],
  ['secrets', endsIn(`${anyOf(SECRETS)}s?`)],
  ['places', endsIn(`${anyOf(PLACES)}s?`)],
  ['things', endsIn(`${anyOf(CATALOGS, THINGS)}s?`)],
];

/** Tells what a table or a JSON object is about, by the last word of its name: `user_groups` holds no users. */
export function subjectOf(name: string): Subject {
  const head = plainName(name).replace(NEUTRAL_END, '');
  return SUBJECTS.find(([, pattern]) => pattern.test(head))?.[0] ?? 'unknown';
}

const CATALOG = endsIn(`${anyOf(CATALOGS, PLACES)}s?`);

/** Tells whether a table describes products, places and the like. */
export const isCatalog = (table: string): boolean => CATALOG.test(plainName(table));

const BOOKKEEPING = isOneOf(`
  \\w*migrations?(?:_?(?:history|lock|versions?|log|info))? \\w*schema_?(?:history|versions?|info|revisions?|changes?)
  \\w*(?:alembic|db|database|migrate)_version version_info database_?change_?log(?:_?lock)? ar_internal_metadata
  sequelize_?(?:meta|data) \\w*phinxlog \\w*updatelog play_evolutions setup_module patch_list spatial_ref_sys`);

/** Tells whether a table holds the records of migrations. Their tools check the names, authors and checksums in them. */
export const isBookkeeping = (table: string): boolean => BOOKKEEPING.test(plainName(table));
