import type { ValueLimits } from '../../model/engine.js';
import type { ValueType } from '../../model/schema.js';
import type { Misfit } from '../misfit.js';

export type TypeOf<Kind extends ValueType['kind']> = Extract<ValueType, { kind: Kind }>;

/** A fitter checks a value's text against one column. It returns the text to write there, or a Misfit. */
export type Fitter = (text: string) => string | Misfit;

/** This is what a fitter knows besides the type of its column. */
export interface FitContext {
  /** The values come from a column of this type. */
  from: ValueType;
  /** Messages name the column's type by this text, such as `varchar(20)`. */
  declared: string;
  /** Messages name the column's engine by this title. */
  engineTitle: string;
  limits: ValueLimits;
}

export function isNumeric({ kind }: ValueType): boolean {
  return kind === 'integer' || kind === 'decimal' || kind === 'float';
}

export function isTemporal(type: ValueType): type is TypeOf<'date' | 'time' | 'timestamp'> {
  return type.kind === 'date' || type.kind === 'time' || type.kind === 'timestamp';
}
