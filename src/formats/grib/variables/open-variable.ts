import { product } from "../../../array/shape.js";
import type { DecodeJob } from "../../../codec/decode.js";
import { RasterLensError } from "../../../model/error.js";
import { limitError, MAX_BLOCK_BYTES } from "../../../model/limits.js";
import type { BlockArray, Raster } from "../../../model/raster.js";
import type { ContainerArray, StorageDetails } from "../../cf/container.js";
import { openContainer } from "../../cf/open-container.js";
import { type BlockRequest, createBlockReader, type ReadContext } from "../../context.js";
import type { FieldHeader, FileField } from "../fields/field.js";
import { describeLevel } from "../fields/levels.js";
import { createAttributes, listProductNotices } from "./attributes.js";
import { arrangeFields, type FieldCube } from "./cube.js";
import { georeferenceGrid } from "./georeference.js";

/** The message that holds a field, and the field's position in it. */
export interface FieldMessage {
  readonly bytes: Uint8Array;
  readonly position: number;
}

/** A variable of a GRIB file, and the way to its bytes. */
export interface GribVariable {
  readonly name: string;
  readonly fields: readonly FileField[];
  /** The header of one of the fields. */
  readonly header: FieldHeader;
  readonly findings: StorageDetails["findings"];
  readonly notices: readonly string[];
  fetchMessage(field: FileField, signal: AbortSignal): Promise<FieldMessage>;
}

/** The values are 32-bit floats, as in cfgrib. */
const DATA_TYPE = "float32";

/** Returns the error for a variable whose grid cannot be read. */
export function unreadableVariableError(name: string, { code, message }: RasterLensError): RasterLensError {
  return new RasterLensError(code, `"${name}" cannot be read. ${message}`);
}

/** Returns a variable's values. Each field is one block, and a hole in the cube is a block that is not stored. */
function openValues(
  context: ReadContext,
  variable: GribVariable,
  cube: FieldCube,
  gridShape: readonly number[],
): BlockArray {
  const cacheScope = context.cache.newScope();
  const leadingShape = cube.coordinates.map(({ shape }) => shape[0]);
  const strides = [...leadingShape.map(() => 0), ...gridShape.slice(1), 1];
  const findField = (position: readonly number[]) => cube.findField(position.slice(0, leadingShape.length));

  function describeBlock(blockPosition: readonly number[]): BlockRequest | undefined {
    const field = findField(blockPosition);
    if (!field) return undefined;
    const fetch = async (fetchSignal: AbortSignal) => {
      const { bytes, position } = await variable.fetchMessage(field, fetchSignal);
      const codec = { id: "rasterlens.grib", configuration: { field: position, dataType: DATA_TYPE } } as const;
      return { bytes, job: { dataType: DATA_TYPE, shape: gridShape, codecs: [codec] } satisfies DecodeJob };
    };
    const what = `"${variable.name}" at byte ${field.range.offset} of ${context.store.name}`;
    return { key: cacheScope + blockPosition, what, fetch };
  }

  return {
    dataType: DATA_TYPE,
    shape: [...leadingShape, ...gridShape],
    blockShape: [...leadingShape.map(() => 1), ...gridShape],
    fill: Number.NaN,
    readBlock: createBlockReader({ context, strides, describe: describeBlock }),
    async locateBlock(blockPosition) {
      const range = findField(blockPosition)?.range;
      return range ? { key: "", range } : null;
    },
  };
}

/**
 * Opens one variable. Each has its own levels, times and grid, so it is described as a container of its own, like one
 * of the datasets of `cfgrib.open_datasets`.
 */
export async function openVariable(
  context: ReadContext,
  variable: GribVariable,
  signal?: AbortSignal,
): Promise<Raster> {
  const { name, fields, header, findings } = variable;
  const { grid } = header;
  if (grid instanceof RasterLensError) throw unreadableVariableError(name, grid);
  if (product(grid.shape) * Float32Array.BYTES_PER_ELEMENT > MAX_BLOCK_BYTES) {
    throw limitError(`A field of "${name}" is`, MAX_BLOCK_BYTES, "bytes", "Cut its grid into parts.");
  }
  const cube = arrangeFields(fields, describeLevel(header.product));
  const place = await georeferenceGrid(grid);
  const values = openValues(context, variable, cube, grid.shape);
  const scalars = cube.scalarTime ? [cube.scalarTime] : [];
  const array: ContainerArray = {
    isArray: true,
    // A parameter may have the name of a coordinate, such as "x", so the array is not stored under its own.
    path: "field",
    shape: values.shape,
    dimensionNames: [...cube.coordinates.map(({ path }) => path), ...place.dimensionNames],
    attributes: {
      ...createAttributes(fields, header),
      ...place.attributes,
      ...(cube.scalarTime && { coordinates: cube.scalarTime.path }),
    },
    openValues: () => values,
    describe: async () => ({ format: `GRIB${header.product.edition}`, codecs: [header.packing], findings }),
  };
  const nodes = [array, ...cube.coordinates, ...scalars, ...place.arrays];
  const container = await openContainer({ name: context.store.name, description: "a GRIB file", nodes }, context);
  const raster = await container.openRaster(array.path, signal);
  const sliceCount = product(cube.coordinates.map(({ shape }) => shape[0]));
  const [filled, all] = [fields.length, sliceCount].map((count) => count.toLocaleString("en"));
  const holeNotices =
    sliceCount > fields.length
      ? [`The file fills ${filled} of the ${all} slices of "${name}". The others are empty.`]
      : [];
  const productNotices = listProductNotices(name, header);
  return {
    ...raster,
    name,
    notices: [...variable.notices, ...productNotices, ...holeNotices, ...place.notices, ...raster.notices],
  };
}
