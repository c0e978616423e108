import { roundToFloat16 } from "../../../codec/filters/float16.js";
import { type DataType, parseStored, type Stored, toStored } from "../../../model/data-type.js";
import { type Encoding, findGdalNodataRanges } from "../../../model/encoding.js";
import { asNumber } from "../../../model/text/json.js";
import type { Ifd } from "../ifd/ifd.js";

/** Parses the GDAL_NODATA tag in the image's own type. Returns undefined if it is absent, or no pixel can equal it. */
export function parseTiffNodata(ifd: Ifd, dataType: DataType): Stored | undefined {
  const value = parseStored(ifd.nodataText ?? "");
  if (value === undefined) return undefined;
  const isFloat16 = dataType === "float32" && ifd.getNumbers("BitsPerSample")[0] === 16;
  return toStored(dataType, isFloat16 ? roundToFloat16(Number(value)) : value);
}

/**
 * Returns the encoding that turns stored values into physical ones. `getItem` looks up SCALE and OFFSET, which belong
 * to a band in a plain TIFF and to the file in a multidimensional one.
 */
export function createGdalEncoding(
  dataType: DataType,
  nodata: Stored | undefined,
  getItem: (name: string) => string | undefined,
): Encoding {
  return {
    nodata: nodata === undefined ? [] : [nodata],
    nodataRanges: findGdalNodataRanges(dataType, nodata),
    scale: asNumber(getItem("SCALE")) ?? 1,
    offset: asNumber(getItem("OFFSET")) ?? 0,
    unsignedShift: 0,
  };
}
