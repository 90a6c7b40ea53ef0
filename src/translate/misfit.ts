import { RawText, type Value } from '../model/values.js';

/** A value that its place cannot hold. `nearest` is the closest that it can, if there is one. */
export class Misfit {
  constructor(
    readonly reason: string,
    readonly nearest?: NonNullable<Value>,
  ) {}
}

export type Convert = (value: NonNullable<Value>) => NonNullable<Value> | Misfit;

export function rawTextMisfit(value: NonNullable<Value>): Misfit | undefined {
  return value instanceof RawText && value.unicode === undefined
    ? new Misfit('is not valid text in its encoding', value.toString())
    : undefined;
}
