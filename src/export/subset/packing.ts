// Keeps stored values as they are where a format can say what they mean. Where it cannot, they are changed as little as
// will keep their physical values, and a notice says how.
import { computeOffset, computeStrides, iterateIndices, product } from "../../array/shape.js";
import { type Cube, type CubeBatch, isFloat } from "../../formats/writing/cube.js";
import type { WriterCapabilities } from "../../formats/writing/format-writer.js";
import type { PackedCube } from "../../formats/writing/subset.js";
import { allocate, type DataType, type Stored, toStored, viewAs, viewAsBytes } from "../../model/data-type.js";
import { applyUnsignedShift, type Encoding, isInRanges, toPhysical } from "../../model/encoding.js";

const UNSCALED = [{ scale: 1, offset: 0 }];

/** For each small integer type: one that holds all of its values, and a value that is left over to mean no data. */
const WIDER_TYPES: Partial<Record<DataType, { dataType: DataType; nodata: Stored }>> = {
  int8: { dataType: "int16", nodata: -32768 },
  uint8: { dataType: "uint16", nodata: 65535 },
  int16: { dataType: "int32", nodata: -2147483648 },
  uint16: { dataType: "uint32", nodata: 4294967295 },
};

function mapCube(cube: Cube, changes: Partial<Cube>, mapBatch: (batch: CubeBatch) => CubeBatch): Cube {
  return { ...cube, ...changes, read: async (window, signal) => mapBatch(await cube.read(window, signal)) };
}

function unpackToPhysical(cube: Cube, encodings: readonly Encoding[], dataType: DataType): PackedCube {
  const sliceStrides = computeStrides(cube.shape.slice(0, -2));
  const unpack = ({ window, data, mask }: CubeBatch): CubeBatch => {
    const values = allocate(dataType, data.length);
    const cellsPerSlice = product(window.shape.slice(-2));
    let index = 0;
    for (const slice of iterateIndices(window.start.slice(0, -2), window.shape.slice(0, -2))) {
      const encoding = encodings[computeOffset(slice, sliceStrides)] ?? encodings[0];
      for (let cell = 0; cell < cellsPerSlice; cell++, index++)
        values[index] = mask && mask[cell] === 0 ? Number.NaN : toPhysical(data[index], encoding);
    }
    return { window, data: values };
  };
  return { cube: mapCube(cube, { dataType, hasMask: false }, unpack), nodata: Number.NaN, scalings: UNSCALED };
}

/** Returns the nodata values but NaN. Integers that have none take one from outside their valid range, if they can. */
function listNodataValues(dataType: DataType, { nodata, nodataRanges = [] }: Encoding): Stored[] {
  const stated = nodata.filter((value) => !Number.isNaN(value));
  if (stated.length > 0 || isFloat(dataType)) return stated;
  const invalid = nodataRanges.flat().sort((a, b) => Math.abs(b) - Math.abs(a));
  return invalid.flatMap((value) => toStored(dataType, value) ?? []).slice(0, 1);
}

/**
 * The attribute `_Unsigned` says that a signed type holds unsigned integers, or the reverse. They are written in their
 * true type, which every reader understands. This returns the cube in that type, and its nodata values but NaN.
 */
function resolveUnsigned(cube: Cube, encoding: Encoding): { cube: Cube; nodataValues: Stored[] } {
  const { unsignedShift } = encoding;
  const nodataValues = listNodataValues(cube.dataType, encoding);
  if (!unsignedShift) return { cube, nodataValues };
  const dataType = (unsignedShift > 0 ? `u${cube.dataType}` : cube.dataType.slice(1)) as DataType;
  const reinterpret = (value: Stored): Stored => {
    const cell = allocate(cube.dataType, 1);
    cell[0] = value;
    return viewAs(dataType, viewAsBytes(cell))[0];
  };
  return {
    cube: mapCube(cube, { dataType }, (batch) => ({ ...batch, data: viewAs(dataType, viewAsBytes(batch.data)) })),
    nodataValues: nodataValues.map(reinterpret),
  };
}

/** No format has more than one nodata value, so the others are replaced by the first. */
function mergeNodataValues(cube: Cube, nodataValues: readonly Stored[], notices: string[]): Cube {
  const [first, ...others] = nodataValues;
  if (others.length === 0) return cube;
  notices.push(`The no-data values ${nodataValues.join(", ")} are all written as ${first}.`);
  return mapCube(cube, {}, (batch) => {
    const { data } = batch;
    for (let index = 0; index < data.length; index++) if (others.includes(data[index])) data[index] = first;
    return batch;
  });
}

/** No format can state a range of nodata values either, so those are replaced by the one that is written. */
function replaceNodataRanges(cube: Cube, { nodataRanges, unsignedShift }: Encoding, nodata: Stored): Cube {
  if (!nodataRanges) return cube;
  return mapCube(cube, {}, (batch) => {
    const { data } = batch;
    for (let index = 0; index < data.length; index++) {
      const value = Number(data[index]);
      // The ranges are in the type that was stored, which `resolveUnsigned` may have changed.
      if (isInRanges(applyUnsignedShift(value, -unsignedShift), nodataRanges)) data[index] = nodata;
    }
    return batch;
  });
}

function replaceMaskWithNodata(cube: Cube, dataType: DataType, nodata: Stored): Cube {
  return mapCube(cube, { dataType, hasMask: false }, ({ window, data, mask = [] }) => {
    const values = allocate(dataType, data.length);
    values.set(data as never);
    for (let index = 0; index < values.length; index++) if (mask[index % mask.length] === 0) values[index] = nodata;
    return { window, data: values };
  });
}

/**
 * Adapts a cube's values to what a format can hold, and adds to `notices` for each change. `encodings` has one for each
 * slice, or one for all. If `physicalType` is given, the values are unpacked to it whatever the format.
 */
export function packForFormat(
  source: Cube,
  encodings: readonly Encoding[],
  { supportsMask, supportsScalePerSlice }: WriterCapabilities,
  physicalType: DataType | undefined,
  notices: string[],
): PackedCube {
  if (physicalType) return unpackToPhysical(source, encodings, physicalType);
  const differsBySlice = (pick: (encoding: Encoding) => unknown): boolean =>
    encodings.some((encoding) => String(pick(encoding)) !== String(pick(encodings[0])));
  const hasScalePerSlice = differsBySlice(({ scale, offset }) => [scale, offset]);
  const hasNodataPerSlice = differsBySlice(({ nodata, nodataRanges, unsignedShift }) => [
    nodata,
    nodataRanges,
    unsignedShift,
  ]);
  if (hasNodataPerSlice || (hasScalePerSlice && !supportsScalePerSlice)) {
    notices.push("The slices differ in scale, offset or no-data value, so physical values are written, as float64.");
    return unpackToPhysical(source, encodings, "float64");
  }
  const scalings = hasScalePerSlice ? encodings : encodings.slice(0, 1);

  const { cube: typedCube, nodataValues } = resolveUnsigned(source, encodings[0]);
  const statedNodata = nodataValues.at(0);
  const nodata = statedNodata ?? (isFloat(typedCube.dataType) ? Number.NaN : undefined);
  if (nodata === undefined && encodings[0].nodataRanges) {
    notices.push(
      "A range of values means no data, which no format can say, so physical values are written, as float64.",
    );
    return unpackToPhysical(source, encodings, "float64");
  }
  const cube = replaceNodataRanges(mergeNodataValues(typedCube, nodataValues, notices), encodings[0], nodata ?? 0);
  // GDAL ignores the nodata value of a file that has a mask, so a file is not given both.
  if (cube.hasMask && supportsMask && statedNodata === undefined) return { cube, nodata: undefined, scalings };
  if (!cube.hasMask) return { cube, nodata, scalings };

  // The mask has to become a nodata value. An integer type that has none must grow to make room for one.
  const masked =
    nodata === undefined
      ? (WIDER_TYPES[cube.dataType] ?? { dataType: "float64", nodata: Number.NaN })
      : { dataType: cube.dataType, nodata };
  const widening = masked.dataType === cube.dataType ? "" : `, for which the values are widened to ${masked.dataType}`;
  const reason = supportsMask ? "A mask would override the no-data value" : "This format has no mask";
  notices.push(`${reason}, so masked cells hold the no-data value ${masked.nodata}${widening}.`);
  if (widening && masked.dataType === "float64") return unpackToPhysical(source, encodings, "float64");
  return { cube: replaceMaskWithNodata(cube, masked.dataType, masked.nodata), nodata: masked.nodata, scalings };
}

/** Converts a cube's values to another type, with a notice, if the format lacks their own. */
export function substituteMissingType(
  packed: PackedCube,
  { substituteTypes }: WriterCapabilities,
  notices: string[],
): PackedCube {
  const { cube } = packed;
  const dataType = substituteTypes?.[cube.dataType];
  if (!dataType) return packed;
  notices.push(`This format has no ${cube.dataType}, so the same values are written as ${dataType}.`);
  const convert = (batch: CubeBatch): CubeBatch => {
    const data = allocate(dataType, batch.data.length);
    data.set(batch.data as never);
    return { ...batch, data };
  };
  return { ...packed, cube: mapCube(cube, { dataType }, convert) };
}
