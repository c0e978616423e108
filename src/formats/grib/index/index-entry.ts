import type { FieldKey } from "../fields/field.js";

/** What an index says about one field. */
export interface IndexEntry {
  /** Where the field's message starts. */
  readonly offset: number;
  /** The field's position in its message, from 0. */
  readonly position: number;
  /** It is undefined if the index does not tell enough, so that the field's header must be read. */
  readonly key: FieldKey | undefined;
}
