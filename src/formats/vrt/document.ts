// Parses the bands and sources of a VRT (https://gdal.org/drivers/raster/vrt.html), and refuses all other kinds.
import { type DataType, isDataType, parseStored } from "../../model/data-type.js";
import { RasterLensError } from "../../model/error.js";
import { findChild, findChildren, parseFiniteNumber, readChildText, type XmlElement } from "../sidecars/xml.js";
import { MAX_VRT_SIDE } from "./limits.js";

/** A run of rows or of columns, which may start and end within a cell. */
export interface CellSpan {
  readonly start: number;
  readonly size: number;
}

/** A rectangle, as its rows and then its columns. */
export type CellRectangle = readonly [rows: CellSpan, columns: CellSpan];

/** A SimpleSource or a ComplexSource. */
export interface VrtSource {
  readonly fileName: string;
  /** The band of that file, counted from 0. */
  readonly band: number;
  /** Whether the values are those of that band's mask. */
  readonly isMask: boolean;
  /** The height and the width that the file had when the VRT was written, if it says. */
  readonly shape: readonly number[] | undefined;
  /** The SrcRect and the DstRect. Without them, the file is copied to the top left corner. */
  readonly from: CellRectangle;
  readonly to: CellRectangle;
  /** Cells that hold this value, or that the file's mask hides, leave what earlier sources have put there. */
  readonly nodata: number | undefined;
  readonly usesMask: boolean;
  /** The channel of the file's palette, counted from 0, that each value is looked up in. */
  readonly paletteChannel: number | undefined;
  readonly rescale: ((value: number) => number) | undefined;
}

/** A band, whose sources are drawn in order over its nodata value, or else over 0. */
export interface VrtBand {
  readonly dataType: DataType;
  readonly nodata: number | undefined;
  readonly hidesNodata: boolean;
  readonly sources: readonly VrtSource[];
}

/** The layout of a VRT. */
export interface VrtLayout {
  readonly height: number;
  readonly width: number;
  readonly bands: readonly VrtBand[];
  readonly mask: VrtBand | undefined;
}

/** The elements that a source may have. Any other could change its values. */
const SOURCE_ELEMENTS =
  /^(Source(Filename|Band|Properties)|(Src|Dst)(Rect|Min|Max)|NODATA|UseMaskBand|Scale(Offset|Ratio)|Exponent|Clip|ColorTableComponent)$/i;
const WHOLE_SPAN: CellSpan = { start: 0, size: MAX_VRT_SIDE };

/** Creates the error for a feature of a VRT that is not read. */
export function createVrtError(feature: string): RasterLensError {
  const advice = "Write its values to a file with: gdal_translate -of COG";
  return new RasterLensError("unsupported", `A VRT with ${feature} cannot be read. ${advice}`);
}

const listElements = (parent: XmlElement): XmlElement[] =>
  parent.children.filter((child): child is XmlElement => child.type === "element");

function readNumber(element: XmlElement, name: string, fallback?: number): number {
  return parseFiniteNumber(readChildText(element, name) ?? fallback?.toString(), name);
}

function readFlag(element: XmlElement, name: string): boolean | undefined {
  const text = readChildText(element, name);
  return text === undefined ? undefined : !/^(0|no|false|off)$/i.test(text);
}

function readNodata(element: XmlElement, name: string): number | undefined {
  const text = readChildText(element, name);
  return text === undefined ? undefined : Number(parseStored(text) ?? parseFiniteNumber(text, name));
}

function parseRectangle(element: XmlElement | undefined): CellRectangle {
  if (!element) return [WHOLE_SPAN, WHOLE_SPAN];
  const [rows, columns] = ["y", "x"].map((axis) => ({
    start: readNumber(element, `${axis}Off`),
    size: readNumber(element, `${axis}Size`),
  }));
  if (rows.size <= 0 || columns.size <= 0) throw new Error(`a ${element.name} has no area`);
  return [rows, columns];
}

function parseRescaling(element: XmlElement): VrtSource["rescale"] {
  if (findChild(element, "ScaleRatio") || findChild(element, "ScaleOffset")) {
    const [ratio, offset] = [readNumber(element, "ScaleRatio", 1), readNumber(element, "ScaleOffset", 0)];
    return ratio === 0 ? () => offset : (value) => value * ratio + offset;
  }
  if (!findChild(element, "Exponent")) return undefined;
  if (!findChild(element, "SrcMin")) throw createVrtError("an exponent and no SrcMin");
  const [exponent, low, high, newLow, newHigh] = ["Exponent", "SrcMin", "SrcMax", "DstMin", "DstMax"].map((name) =>
    readNumber(element, name),
  );
  const clips = readFlag(element, "Clip") ?? true;
  return (value) => {
    const fraction = high === low ? 0 : (value - low) / (high - low);
    return newLow + (newHigh - newLow) * (clips ? Math.min(1, Math.max(0, fraction)) : fraction) ** exponent;
  };
}

/** Tells whether every cell of the one rectangle is a whole cell of the other, so that nothing is resampled. */
function isPlainCopy(from: CellRectangle, to: CellRectangle): boolean {
  const isWhole = (number: number): boolean => Math.abs(number - Math.round(number)) < 1e-3;
  return from.every(
    ({ start, size }, axis) => Math.abs(size - to[axis].size) < 1e-3 && isWhole(start - to[axis].start),
  );
}

function parseSource(element: XmlElement): VrtSource {
  if (!/^(Simple|Complex)Source$/i.test(element.name)) throw createVrtError(`a source of the kind ${element.name}`);
  const unknown = listElements(element).find(({ name }) => !SOURCE_ELEMENTS.test(name));
  if (unknown) throw createVrtError(`the element ${unknown.name} in a source`);
  const fileName = readChildText(element, "SourceFilename");
  const [, mask, number = "1"] = /^(mask,?)?(.+)?$/is.exec(readChildText(element, "SourceBand") ?? "") ?? [];
  if (!fileName || !/^[1-9]\d*$/.test(number)) throw new Error("a source names no file, or no band");
  const properties = findChild(element, "SourceProperties");
  if (/^C/i.test(readChildText(properties, "DataType") ?? "")) throw createVrtError("a source of complex numbers");
  const [from, to] = ["SrcRect", "DstRect"].map((name) => parseRectangle(findChild(element, name)));
  if ((from[0] === WHOLE_SPAN) !== (to[0] === WHOLE_SPAN)) throw createVrtError("only one of SrcRect and DstRect");
  const resampling = readChildText(element, "resampling") ?? "nearest";
  if (!/^near/i.test(resampling) && !isPlainCopy(from, to)) throw createVrtError(`${resampling} resampling`);
  const shape = ["RasterYSize", "RasterXSize"].map((name) => Number(readChildText(properties, name)));
  const copy = {
    fileName,
    band: Number(number) - 1,
    isMask: mask !== undefined,
    shape: shape.every(Boolean) ? shape : undefined,
    from,
    to,
  };
  // GDAL ignores a SimpleSource's other elements.
  if (/^Simple/i.test(element.name))
    return { ...copy, nodata: undefined, usesMask: false, paletteChannel: undefined, rescale: undefined };
  const component = readNumber(element, "ColorTableComponent", 0);
  if (![0, 1, 2, 3, 4].includes(component)) throw new Error("a ColorTableComponent is not from 1 to 4");
  return {
    ...copy,
    nodata: readNodata(element, "NODATA"),
    usesMask: readFlag(element, "UseMaskBand") ?? false,
    paletteChannel: component === 0 ? undefined : component - 1,
    rescale: parseRescaling(element),
  };
}

function parseBand(element: XmlElement): VrtBand {
  const kind = readChildText(element, "subClass") ?? "VRTSourcedRasterBand";
  if (kind !== "VRTSourcedRasterBand")
    throw createVrtError(kind === "VRTDerivedRasterBand" ? "a pixel function" : `a ${kind}`);
  const typeName = readChildText(element, "dataType") ?? "Byte";
  const dataType = typeName.toLowerCase().replace("byte", "uint8");
  if (!isDataType(dataType) || dataType.endsWith("int64")) throw createVrtError(`values of the type ${typeName}`);
  return {
    dataType,
    nodata: readNodata(element, "NoDataValue"),
    hidesNodata: readFlag(element, "HideNoDataValue") ?? false,
    sources: listElements(element)
      .filter(({ name }) => /Source$/i.test(name))
      .map(parseSource),
  };
}

/** Parses the layout under a VRTDataset element. It throws an ordinary error if that is damaged. */
export function parseVrtLayout(root: XmlElement): VrtLayout {
  const kind = readChildText(root, "subClass");
  if (kind)
    throw createVrtError(kind === "VRTWarpedDataset" ? "warping, as gdalwarp writes it," : `the subclass ${kind}`);
  if (findChild(root, "Group")) throw createVrtError("multidimensional arrays");
  const [height, width] = ["rasterYSize", "rasterXSize"].map((name) => readNumber(root, name));
  const elements = findChildren(root, "VRTRasterBand");
  const isSide = (side: number): boolean => Number.isInteger(side) && side > 0 && side <= MAX_VRT_SIDE;
  if (!isSide(height) || !isSide(width) || elements.length === 0) throw new Error("it has no size or no bands");
  if (elements.some((element, band) => readNumber(element, "band", band + 1) !== band + 1))
    throw createVrtError("bands that are out of order");
  const [bandMask] = elements.flatMap((element) => findChildren(element, "MaskBand"));
  if (bandMask && elements.length > 1) throw createVrtError("a mask for each band");
  const mask = findChild(bandMask ?? findChild(root, "MaskBand"), "VRTRasterBand");
  return { height, width, bands: elements.map(parseBand), mask: mask && parseBand(mask) };
}
