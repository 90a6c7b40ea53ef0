import { RawText, type Value } from '../model/values.js';

/** A Misfit stands for a value that its column cannot hold. `on_misfit` decides what happens to it. */
export class Misfit {
  constructor(
    /** The reason completes a sentence whose subject is the value, such as "is not a UUID". */
    readonly reason: string,
    /** This is the closest value that the column can hold, if there is one. */
    readonly nearest?: NonNullable<Value>,
  ) {}
}

/** A converter turns a value of one column into a value of another. */
export type Convert = (value: NonNullable<Value>) => NonNullable<Value> | Misfit;

/** Returns a Misfit for text that has no Unicode form, and undefined for any other value. */
export function rawTextMisfit(value: NonNullable<Value>): Misfit | undefined {
  if (!(value instanceof RawText) || value.unicode !== undefined) return undefined;
  return new Misfit('is not valid text in its encoding', value.toString());
}
