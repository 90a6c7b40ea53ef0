import type { PersonalKind } from '../finding.js';
import { COMPANIES, PEOPLE, type Subject } from './subject.js';
import { anyOf } from './words.js';

/** An entry lists the words by which a field's name tells one kind. They are patterns, on a name in plain snake case. */
export interface Entry {
  kind: PersonalKind;
  words: string;
  /** The words have other meanings too, and tell the kind only where the rows are about one of these. */
  among?: Subject[];
}

const PERSONS: Subject[] = ['people', 'parties'];
const RESIDENTS: Subject[] = [...PERSONS, 'companies', 'addresses'];
const NOT_PLACES: Subject[] = [...RESIDENTS, 'secrets', 'things', 'unknown'];

const NAME = anyOf('names? nom nombre nome naam namn navn nimi nazwa');
const NUMBER = anyOf('number num no nr nummer numero id code');
const PERSON = `${anyOf(PEOPLE)}s?`;
const POSTAL = anyOf('billing shipping delivery bill ship home mailing liefer rechnungs? livraison facturation envio');
const CITY =
  'city town locality stadt ort ville commune localite ciudad localidad poblacion citta comune cidade plaats stad miasto';
const POSTCODE = `
  post(?:al)?_?code zip(?:_?code)? plz postleitzahl code_?postal codigo_?postal postnummer postnr kod_?pocztowy`;

/** The first entry that fits wins, so `ip_address` is no street and `email_token` no address of mail. */
export const VOCABULARY: Entry[] = [
  {
    kind: 'password',
    words: `[a-z]*pass(?:word|wd|phrase|wort) pwd? pw_?hash pass_?hash (?:user|smtp|ftp|db|mail[a-z]*)_?pass kennwort
      mot_?de_?passe mdp contrasen[ay]a? senha palavra_?passe wachtwoord losenord passord adgangskode salasana haslo heslo
      (?:security|secret)_answer`,
  },
  {
    kind: 'token',
    words: `[a-z]*token secret geheimnis secreto segreto segredo jeton credentials? authorization cookies? jwt (?:backup|recovery|otp)_codes? (?:security|auth)_stamp cvv cvc
      ${anyOf(`api access secret private priv auth encryption signing activation reset session licen[cs]e otp totp nonce
        consumer logged_in recovery confirmation`)}_?(?:keys?|salt)
      (?:verification|confirmation|activation|reset|auth|authori[sz]ation|invite|invitation)_(?:code|hash)
      session_(?:data|tokens) e?mail_(?:hash|md5|sha\\d*) gravatar(?:_id|_hash)? ssh_(?:public_)?key`,
  },
  { kind: 'password', words: 'pass pin(?:_code)? salt clave otp', among: [...PERSONS, 'secrets'] },
  { kind: 'token', words: '^(?:id|sid|key|code|value|hash|digest|hashed_key|payload|data)$', among: ['secrets'] },
  {
    kind: 'email',
    words: `[a-z]*e_?mails?(?:add?res+e?s?)? mail(?:add?res+e?)? courriel mel correo(?:_?electronico)? correio
      posta_?elettronica pec e_?post(?:adresse?)? sahkoposti`,
  },
  {
    kind: 'ip',
    words: 'ips? ipv[46] ip_?add?r(?:es+e?s?)? (?:remote|client)_?(?:addr|address|ip) (?:user|last|login)ip',
  },
  {
    kind: 'phone',
    words: `[a-z]*phones?(?:number|no)? [a-z]*telefo+n[eoi]?(?:nummer|nr|u)? tel(?:nr|no)? tlf fax(?:nummer)? telefax
      mobile?(?:nummer|number|no)? msisdn whatsapp handy(?:nummer)? rufnummer portable movil celular cellulare telemovel
      mobiel gsm puhelin(?:numero)? komorka`,
  },
  { kind: 'phone', words: 'cell', among: PERSONS },
  {
    kind: 'card',
    words: `credit_?card(?:number)? (?:card|cc)_?(?:number|num|no|nr) kreditkarte(?:nnummer)? kartennummer carte_bancaire
      num(?:ero)?_(?:de_|di_|do_)?(?:carte|tarjeta|carta|cartao) tarjeta_(?:de_)?credito carta_(?:di_)?credito`,
  },
  {
    kind: 'iban',
    words: `iban bank_?account(?:number)? routing_number sort_code kontonummer konto_nr bankverbindung rib compte_bancaire
      cuenta_bancaria conto_corrente conta_bancaria rekeningnummer numer_konta`,
  },
  { kind: 'iban', words: 'account_(?:number|no)', among: ['people'] },
  {
    kind: 'id_number',
    words: `ssn social_security passport drivers?_?licen[cs]e driving_licen[cs]e national_insurance nino
      (?:tax|vat|national|personal|identity|id_card|insurance|nhs|medical_record)_?(?:id_?)?${NUMBER} mac_?addr(?:ess)?
      licen[cs]e_plate steuer_?(?:id|nummer|nr) [a-z]*ausweis(?:nummer)? reisepass [a-z]*versicherungsnummer
      passeport securite_sociale num(?:ero)?_secu nir dni nie nif pasaporte codice_?fiscale partita_?iva passaporto cpf cnpj
      bsn burgerservicenummer personnummer fodselsnummer cpr henkilotunnus pesel rodne_cislo`,
  },
  {
    kind: 'birth_date',
    words: `birth_?(?:date|day|dt) dob date_?of_?birth bday born geburts(?:datum|tag) geb_?dat(?:um)? geboren
      (?:date_?(?:de_?)?)?naissance (?:fecha_?(?:de_?)?)?nacimiento fecha_?nac (?:data_?(?:di_?)?)?nascita
      (?:data_?(?:de_?)?)?nascimento geboortedatum fodelsedatum fo[dl]selsdato syntymaaika data_urodzenia datum_narozeni`,
  },
  {
    kind: 'first_name',
    words: `[a-z]*(?:first|given|middle|fore|christian)_?names? fname vorname rufname prenoms? primer_nombre
      primeiro_nome voornaam fornamn fornavn etunimi imie krestni_jmeno`,
  },
  {
    kind: 'last_name',
    words: `[a-z]*(?:last|family|maiden|sur|birth)_?name lname nachname familienname geburtsname nom_(?:de_)?famille
      apellidos? cognome sobrenome apelido achternaam efternamn et[tf]ernavn efternavn sukunimi nazwisko prijmeni`,
  },
  {
    kind: 'username',
    words: `user_?name (?:nick|nice|screen|login)_?name nick login(?:_?id)? user_text benutzername nom_(?:d_)?utilisateur pseudo
      identifiant nombre_(?:de_)?usuario nome_utente gebruikersnaam anvandarnamn brukernavn`,
  },
  { kind: 'username', words: 'handle twitter facebook linkedin instagram skype telegram github', among: ['people'] },
  {
    kind: 'company',
    words: `${anyOf(COMPANIES)}s?_?${NAME} ${NAME}_(?:de_|da_)?${anyOf(COMPANIES)} raison_sociale razon_social
      ragione_sociale razao_social ${POSTAL}_?company`,
  },
  { kind: 'company', words: COMPANIES, among: ['people', 'addresses'] },
  {
    kind: 'name',
    words: `${PERSON}_?(?:full_?|display_?)?${NAME} ${NAME}_(?:d[eiuo]l?_)?${PERSON} ${POSTAL}_?name name_on_card
      real_?name card_?holder account_holder kontoinhaber ansprechpartner contact_person contactpersoon emergency_contact
      next_of_kin comment_author nom_complet nombre_completo nome_completo nominativo volledige_naam`,
  },
  {
    kind: 'name',
    words: `^(?:(?:full|legal|display|preferred|public|lower|sort|short|complete)_?)?${NAME}(?:_lower)?$ anzeigename jmeno`,
    among: [...PERSONS, 'addresses'],
  },
  { kind: 'company', words: `^(?:(?:full|legal|display|trading)_?)?${NAME}$`, among: ['companies'] },
  { kind: 'name', words: 'full_?name legal_name', among: ['unknown', 'secrets'] },
  {
    kind: 'address',
    words: `[a-z]*address(?:es)?(?:_?line)? addr(?:_?line)? [a-z]*street(?:_?name)? [a-z]*adresse [a-z]*anschrift
      [a-z]*strasse rue direccion domicilio calle indirizzo endereco morada logradouro rua [a-z]*adress? straat(?:naam)?
      gata osoite ulica ulice`,
    among: NOT_PLACES,
  },
  { kind: 'address', words: '^(?:line|via|voie|vej|gate)$', among: ['addresses', 'people'] },
  {
    kind: 'city',
    words: `${POSTAL}_?${anyOf(CITY)} ${anyOf(CITY)}_${POSTAL} birth_?place place_of_birth geburtsort wohnort woonplaats`,
  },
  { kind: 'city', words: CITY, among: RESIDENTS },
  { kind: 'postcode', words: `${POSTAL}_?${anyOf(POSTCODE)} ${anyOf(POSTCODE)}_${POSTAL}` },
  {
    kind: 'postcode',
    words: `${POSTCODE} ^(?:cp|cap|cep|psc)$ house_?(?:number|no) hausnummer huisnummer`,
    among: RESIDENTS,
  },
  { kind: 'biography', words: '(?:author|commenter|personal)_(?:url|website)' },
  { kind: 'location', words: 'lat latitude lng lon longitude coordinates geolocation', among: ['people', 'addresses'] },
  { kind: 'photo', words: '(?:picture|photo|avatar|portrait|foto|signature)(?:_url)?', among: ['people'] },
  {
    kind: 'biography',
    words: 'bio biograph(?:y|ie) biografia about(?:_me)? ^(?:user_)?(?:url|website|homepage)$',
    among: ['people'],
  },
];
