import { type GribGrid, readGribGrid } from "../../../codec/grib/grids/grid.js";
import type { GribField, GribMessage } from "../../../codec/grib/message.js";
import { corruptError, getErrorMessage, RasterLensError } from "../../../model/error.js";
import { createFieldKey, type FieldHeader, type FileField } from "../fields/field.js";
import { readGrib1Product } from "../fields/grib1-product.js";
import { readGrib2Product } from "../fields/grib2-product.js";
import { findParameter } from "../parameters/parameter-tables.js";

/** A field whose header has been read. */
export type DescribedField = Required<FileField>;

/** The packings of GRIB2's code table 5.0, for the Info panel. */
const PACKINGS: Record<number, string | undefined> = {
  0: "simple packing",
  2: "complex packing",
  3: "complex packing with spatial differencing",
  4: "IEEE floats",
  40: "JPEG 2000",
  41: "PNG",
  42: "CCSDS",
};

function describePacking({ edition, representation }: GribField): string {
  if (edition === 1) return representation.unsigned(4) & 0x40 ? "second-order packing" : "simple packing";
  const template = representation.unsigned(10, 2);
  return PACKINGS[template] ?? `template 5.${template}`;
}

/** Turns the sections of a file's messages into plain descriptions of their fields. */
export class MessageDescriber {
  readonly #grids = new Map<string, GribGrid | RasterLensError>();

  /** Describes the fields of the message at `offset`. It throws a plain error if what they hold cannot be told. */
  async describe({ discipline, byteLength, fields }: GribMessage, offset: number): Promise<DescribedField[]> {
    const range = { offset, length: byteLength };
    const described: DescribedField[] = [];
    for (const [position, field] of fields.entries()) {
      const product = field.edition === 1 ? readGrib1Product(field.product) : readGrib2Product(field, discipline);
      const parameter = await findParameter(product);
      const header = { product, parameter, packing: describePacking(field), ...this.#readGrid(field) };
      described.push({ range, position, key: createFieldKey(product, parameter), header });
    }
    return described;
  }

  #readGrid(field: GribField): Pick<FieldHeader, "grid" | "isUvRelativeToGrid"> {
    try {
      const { grid, isUvRelativeToGrid } = readGribGrid(field);
      return { grid: this.#share(JSON.stringify(grid), grid), isUvRelativeToGrid };
    } catch (error) {
      const fault = error instanceof RasterLensError ? error : corruptError("Its grid", getErrorMessage(error));
      return { grid: this.#share(fault.message, fault), isUvRelativeToGrid: false };
    }
  }

  #share(identity: string, grid: GribGrid | RasterLensError): GribGrid | RasterLensError {
    if (!this.#grids.has(identity)) this.#grids.set(identity, grid);
    return this.#grids.get(identity) ?? grid;
  }
}
