import { compareKeys } from '../codec/keys.js';
import type { Key } from '../model/keys.js';

export function hashOf(key: Key): number {
  let hash = typeof key === 'number' ? (key | 0) ^ Math.imul((key / 2 ** 32) | 0, 0x85ebca6b) : 0;
  if (typeof key === 'string') {
    for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  }
  hash = Math.imul(hash, 0x9e3779b1);
  return hash ^ (hash >>> 15);
}

/** A store holds distinct keys in the order of their arrival. */
export interface KeyStore {
  readonly size: number;
  readonly bytes: number;
  add(key: Key): boolean;
  has(key: Key): boolean;
  slice(start: number, end: number): Key[];
  sorted(): Iterable<Key>;
}

/** This store keeps integers in a typed array, and finds them through an open-addressed table of their positions. */
export class IntegerStore implements KeyStore {
  size = 0;
  private keys = new Float64Array(4);
  /** Each slot holds a key's position plus one, so that 0 marks an empty slot. */
  private slots = new Int32Array(8);

  get bytes(): number {
    return this.keys.byteLength + this.slots.byteLength;
  }

  add(key: number): boolean {
    if (this.size === this.keys.length) this.grow();
    const slot = this.slotOf(key);
    if (this.slots[slot] !== 0) return false;
    this.keys[this.size] = key;
    this.slots[slot] = ++this.size;
    return true;
  }

  has(key: Key): boolean {
    return typeof key === 'number' && this.slots[this.slotOf(key)] !== 0;
  }

  slice(start: number, end: number): Key[] {
    return Array.from(this.keys.subarray(start, end));
  }

  sorted(): Iterable<Key> {
    return this.keys.slice(0, this.size).sort();
  }

  private slotOf(key: number): number {
    const { keys, slots } = this;
    const mask = slots.length - 1;
    let slot = hashOf(key) & mask;
    while (slots[slot] !== 0 && keys[slots[slot] - 1] !== key) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    const keys = new Float64Array(this.size * 2);
    keys.set(this.keys);
    this.keys = keys;
    this.slots = new Int32Array(keys.length * 2);
    for (let index = 0; index < this.size; index++) this.slots[this.slotOf(keys[index])] = index + 1;
  }
}

/** This store takes strings as well as integers, at several times the memory. */
export class MixedStore implements KeyStore {
  bytes = 0;
  private readonly members = new Set<Key>();
  private readonly keys: Key[] = [];

  get size(): number {
    return this.keys.length;
  }

  add(key: Key): boolean {
    // The size shows whether the key was new, which spares a second search for it.
    if (this.members.add(key).size === this.keys.length) return false;
    this.keys.push(key);
    // Roughly what V8 spends on a string's header, Set entry and array slot.
    this.bytes += 80 + (typeof key === 'string' ? key.length : 0);
    return true;
  }

  has(key: Key): boolean {
    return this.members.has(key);
  }

  slice(start: number, end: number): Key[] {
    return this.keys.slice(start, end);
  }

  sorted(): Iterable<Key> {
    return this.keys.toSorted(compareKeys);
  }
}
