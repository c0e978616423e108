import type { FieldHeader, FieldKey } from "../fields/field.js";

/** A field of which an index tells everything but what its name for the parameter stands for. */
export interface UnnamedField {
  /** Fields with the same text here are taken to hold the same parameter, so one header serves for them all. */
  readonly parameter: string;
  /** Returns the field's key, given the header of such a field. */
  createKey(header: FieldHeader): Promise<FieldKey>;
}

/** What an index says about one field. With neither `key` nor `unnamed`, the field's own header must be read. */
export interface IndexEntry {
  /** Where the field's message starts. */
  readonly offset: number;
  /** The field's position in its message, from 0. */
  readonly position: number;
  readonly key?: FieldKey;
  readonly unnamed?: UnnamedField;
}
