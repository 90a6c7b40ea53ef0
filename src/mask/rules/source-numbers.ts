import { getNodeValue, type Node } from 'jsonc-parser';
import { survivesAsDouble } from '../../codec/json.js';
import { groupBy } from '../../util/group-by.js';
import { Unmaskable } from '../masker.js';
import { type JsonNumber, numbersIn } from './json-numbers.js';

/** A function may well write a shorter number of its own accord, but not one as long as this that its input held. */
const DISTINCTIVE_LENGTH = 15;

const placeOf = ({ path, slot, double }: JsonNumber): string => `${path} ${slot} ${double}`;
const slotOf = ({ slot, double }: JsonNumber): string => `${slot} ${double}`;
const isRounded = ({ text }: JsonNumber): boolean => !survivesAsDouble(text) && !/^-?0(\.0*)?(e|$)/i.test(text);

/** Returns the different texts, such as 1.1 and 1.10, that each double has among some numbers. */
function textsByDouble(numbers: JsonNumber[]): Map<string, string[]> {
  const texts = new Map<string, string[]>();
  for (const [double, alike] of groupBy(numbers, (number) => number.double)) {
    texts.set(double, [...new Set(alike.map(({ text }) => text))]);
  }
  return texts;
}

/** Finds how the numbers in a function's result were written in the JSON that the function was given. */
export class SourceNumbers {
  /** These three hold the numbers of the masked value itself. The rest hold those of the row's other JSON too. */
  private readonly ownByPlace: Map<string, JsonNumber>;
  private readonly ownByDouble: Map<string, JsonNumber[]>;
  private readonly ownTexts: Map<string, string[]>;
  private readonly bySlot: Map<string, JsonNumber[]>;
  private readonly texts: Map<string, string[]>;
  /** Some number was rounded to each of these doubles. */
  private readonly rounded: Set<string>;
  private readonly members = new Map<Node, Set<string>>();
  /** This holds the members that stand beside any number in `bySlot`, by the same keys. */
  private readonly neighbours = new Map<string, Set<string>>();

  constructor(own: string | undefined, others: string[]) {
    const ownNumbers = own === undefined ? [] : numbersIn(own);
    const all = [...ownNumbers, ...others.flatMap(numbersIn)];
    this.ownByPlace = new Map(ownNumbers.map((number) => [placeOf(number), number]));
    this.ownByDouble = groupBy(ownNumbers, ({ double }) => double);
    this.ownTexts = textsByDouble(ownNumbers);
    this.bySlot = groupBy(all, slotOf);
    this.texts = textsByDouble(all);
    this.rounded = new Set(all.filter(isRounded).map(({ double }) => double));
  }

  /** Returns the JSON text with each number that came from the input written as it was there. */
  restore(json: string): string {
    const numbers = numbersIn(json);
    const written = groupBy(numbers, ({ double }) => double);
    let restored = '';
    let position = 0;
    for (const number of numbers) {
      restored +=
        json.slice(position, number.offset) + this.sourceTextOf(number, written.get(number.double)?.length ?? 0);
      position = number.offset + number.text.length;
    }
    return restored + json.slice(position);
  }

  /** Returns the digits of the input's number that was rounded to this double, if there is one. */
  unrounded(double: string): string | undefined {
    if (!this.rounded.has(double) || double.length < DISTINCTIVE_LENGTH) return undefined;
    return this.sourceTextOfRounded({ text: double, offset: 0, double, slot: '', path: '' });
  }

  private sourceTextOf(number: JsonNumber, timesWritten: number): string {
    const { text, double } = number;
    const isInfinite = double.endsWith('Infinity');
    // JavaScript would have printed it otherwise, so the function chose these digits itself.
    if (text !== double && !isInfinite) return text;
    const isDistinctive = isInfinite || double.length >= DISTINCTIVE_LENGTH;
    if (this.rounded.has(double) && isDistinctive) return this.sourceTextOfRounded(number);

    const unmoved = this.ownByPlace.get(placeOf(number));
    if (unmoved) return unmoved.text;
    // It has moved if it is under the same key, or if the result has no more of its kind than the input had.
    const sameKey = number.holder && this.bySlot.get(slotOf(number))?.[0];
    if (sameKey) return sameKey.text;
    const timesGiven = this.ownByDouble.get(double)?.length ?? 0;
    const texts = this.ownTexts.get(double) ?? [];
    if (timesWritten <= timesGiven && texts.length === 1) return texts[0];
    return isInfinite ? 'null' : text;
  }

  /** Long ids that lie close together read as one double, and are then told apart by their keys and neighbours. */
  private sourceTextOfRounded(number: JsonNumber): string {
    const texts = this.texts.get(number.double) ?? [];
    if (texts.length === 1) return texts[0];
    const unmoved = this.ownByPlace.get(placeOf(number));
    const neighbours = this.neighboursOf(number);
    if (unmoved && !this.changedMembers(unmoved, number).some((member) => neighbours.has(member))) return unmoved.text;

    const candidates = this.bySlot.get(slotOf(number)) ?? [];
    const scores = candidates.map((candidate) => this.sharedMembers(candidate, number));
    const bestScore = scores.reduce((most, score) => Math.max(most, score), 0);
    const best = candidates.filter((_, at) => scores[at] === bestScore);
    if (unmoved && best.includes(unmoved)) return unmoved.text;
    const agree = best.length > 0 && best.every(({ text }) => text === best[0].text);
    if (agree && !(unmoved && this.mayHaveStayed(unmoved, number))) return best[0].text;
    throw new Unmaskable(
      'its function moved one of several long numbers that JavaScript rounds alike, so the digits of that one ' +
        'cannot be told. Leave such numbers in their places, or remove them',
    );
  }

  /** Neighbours that are numbers prove no move, as a function that counts them up makes them match another object's. */
  private mayHaveStayed(original: JsonNumber, number: JsonNumber): boolean {
    return this.changedMembers(original, number).every((member) => /,(-?\d[^,"]*|null|true|false)\]$/.test(member));
  }

  private changedMembers(original: JsonNumber, number: JsonNumber): string[] {
    const before = this.membersOf(original);
    return [...this.membersOf(number)].filter((member) => !before.has(member));
  }

  private neighboursOf(number: JsonNumber): Set<string> {
    const slot = slotOf(number);
    let neighbours = this.neighbours.get(slot);
    neighbours ??= new Set(this.bySlot.get(slot)?.flatMap((other) => [...this.membersOf(other)]));
    this.neighbours.set(slot, neighbours);
    return neighbours;
  }

  private sharedMembers(one: JsonNumber, other: JsonNumber): number {
    const members = this.membersOf(other);
    return [...this.membersOf(one)].filter((member) => members.has(member)).length;
  }

  private membersOf({ holder }: JsonNumber): Set<string> {
    if (!holder) return new Set();
    let members = this.members.get(holder);
    members ??= new Set(Object.entries(getNodeValue(holder)).map((member) => JSON.stringify(member)));
    this.members.set(holder, members);
    return members;
  }
}
