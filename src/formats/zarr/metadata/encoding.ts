import type { NumericType } from "../../../codec/numpy-type.js";
import type { Encoding } from "../../../model/encoding.js";
import { asList, asObject } from "../../../model/text/json.js";
import { type EncodedArray, parseCfEncoding } from "../../cf/encoding.js";
import { type ElementType, parseFillValue } from "../chunks/element-type.js";
import type { ZarrNode } from "./nodes.js";

/**
 * Returns whether GDAL wrote a v3 array. It leaves no signature, but the order of the members tells it from zarr-python
 * and from rasterlens, and its attributes or the names of its dimensions tell it from the rest.
 */
function isWrittenByGdal({ document, attributes }: ZarrNode): boolean {
  const hasGdalOrder = Object.keys(document).join().startsWith("zarr_format,node_type,shape,data_type,");
  const hasGdalNames =
    ["_CRS", "AREA_OR_POINT", "COLOR_INTERPRETATION"].some((name) => name in attributes) ||
    String(asList(document.dimension_names).slice(-2)) === "Y,X" ||
    /^GDAL Band Number/.test(String(attributes.long_name));
  return hasGdalOrder && hasGdalNames && !("storage_transformers" in document);
}

/**
 * Every v3 array must have a `fill_value`, so by itself that says nothing about missing data, and xarray writes
 * `_FillValue` for that. But GDAL and EOPF put nodata there and nowhere else, so this looks for their marks.
 */
function interpretV3Fill(
  node: ZarrNode,
  type: Partial<NumericType>,
): Pick<EncodedArray, "fillValue" | "possibleNodata"> {
  const { document, attributes } = node;
  const fill = parseFillValue(document.fill_value, type);
  if (fill === undefined || Number.isNaN(fill) || "_FillValue" in attributes || "missing_value" in attributes)
    return {};
  const withEopf = { ...asObject(attributes._eopf_attrs), ...attributes };
  const stated = parseFillValue(withEopf.fill_value ?? withEopf.nodata, type);
  if (stated !== undefined) return { fillValue: stated };
  // Zero is the default of most writers, so it takes more to show that it is nodata.
  const isZero = Number(fill) === 0;
  const isEopf = "_eopf_attrs" in attributes && !(isZero && (withEopf.flag_values ?? withEopf.flag_masks));
  const hasGdalCrs = "_CRS" in attributes;
  if (isEopf || isWrittenByGdal(node) || (hasGdalCrs && !isZero)) return { fillValue: fill };
  // rasterlens writes `proj:` beside GDAL's `_CRS`, and always states its nodata in `_FillValue`.
  const mayBeGdal = hasGdalCrs && !(attributes["proj:code"] ?? attributes["proj:wkt2"]);
  return !isZero || mayBeGdal ? { possibleNodata: fill } : {};
}

/**
 * Returns what Zarr adds to an array's CF encoding: when `fill_value` means missing data, and how values are spelled.
 */
export function toEncodedArray(node: ZarrNode, type: Partial<NumericType>): EncodedArray {
  const { document, attributes } = node;
  const fill = document.node_type ? interpretV3Fill(node, type) : { fillValue: document.fill_value };
  // Neither true nor false is ever missing.
  return { attributes, ...(!type.isBool && fill), parseValue: (value) => parseFillValue(value, type) };
}

/** Returns how the stored values of a Zarr array become physical ones. */
export function parseZarrEncoding(node: ZarrNode, type: ElementType): Encoding {
  return parseCfEncoding(toEncodedArray(node, type), type.dataType ?? "float64");
}
