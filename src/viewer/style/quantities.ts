// Guesses what a variable measures, from its names, its units and its values, and so how to colour it by default.

import { DEFAULT_VARIABLE_NAME } from "../../model/raster.js";
import type { ColorMapKind } from "../../render/color/color-maps.js";
import { roundOutward, type ValueRange } from "../../render/raster/stretch.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { getUrlFileName } from "../ui/format.js";

/** What is known about the values on a map. */
export interface Quantity {
  /** Its names, as words in lower case. */
  readonly words: string;
  readonly units: string;
  /** Whether its values are differences or spreads, so that their unit converts with no offset. */
  readonly isDifference: boolean;
  /** The robust range of the values, once some have been read. */
  readonly stretch: ValueRange | undefined;
}

/** Values count as signed if they reach this fraction as far on one side of zero as on the other. */
const MIN_BALANCE = 0.2;
/** Relief counts as having sea, or land, if it reaches this fraction as far on that side of zero as on the other. */
const MIN_RELIEF_BALANCE = 0.02;
/** No temperature on the Earth is this low in kelvin, so lower values are differences. */
const MIN_KELVIN = 100;

const DIFFERENCE = /anom|\b(diff(erences?)?|minus|bias|change|trend|tendency|increment|departure|residual|ssta)\b/;
const SPREAD =
  /\b(std(dev|ev)?|sd|deviation|spread|err(or)?|uncertainty|rms[de]?|mae|range|dtr|amplitude|depression|perturbation)\b/;
/** Phrases that have one of the words above, and yet do not name a difference. */
const NOT_DIFFERENCES = /normali[sz]ed difference|climate change|bias (corrected|adjusted)|(medium|long|short) range/g;
const COMPONENT =
  /((east|north|up|down)ward|zonal|meridional|vertical) (\w+ )*(wind|velocity|current|stress)|vorticity|divergence/;
/** Short names of components, which count only if the units are those of a rate. */
const COMPONENT_NAME = /\b([uvw]|10[uv]|[uv](10m?|100|[aos]|as|grd|wnd))\b/;
const RELIEF =
  /relief|elevation|bathymetr|topograph|orograph|terrain|etopo|gebco|srtm|surface altitude|height above (mean )?sea level|\b(d[est]m|topo|orog|elev)\b/;
const CLASSES = /land ?(cover|use)|worldcover|\b(class(es|ification)?|category|type|mask|lulc|lccs|scl)\b/;
const TEMPERATURE_UNITS = /^(°|deg(rees?)?[ _]?)?([kcf]|kelvin|celsius|fahrenheit)$/i;

/** Sequential maps that a field has made its own, mostly from cmocean. The first that matches counts. */
const SEQUENTIAL_MAPS: readonly [RegExp, string][] = [
  [/temperature|\b(sst|t2m)\b/, "thermal"],
  [/salinity/, "haline"],
  [/precip|\brain(fall)?\b/, "rain"],
  [/\b(speed|gust)\b/, "speed"],
  [/sea ice|ice (conc|cover)/, "ice"],
  [/chlorophyll/, "algae"],
  [/\b(ndvi|evi|savi|vegetation index|leaf area)\b/, "YlGn"],
];

/** Returns the names that say what a variable measures. One with none, as in a plain TIFF, goes by its file's name. */
function listNames({ name, longName, standardName, derivation }: VariableInfo, url: string | undefined): unknown[] {
  // An expression or a count mentions variables, but measures something else.
  if (derivation && (name === "result" || derivation.startsWith("count:"))) return [];
  return [name === DEFAULT_VARIABLE_NAME && !longName ? getUrlFileName(url) : name, longName, standardName];
}

/** Describes a variable whose values have a robust range, or have not been read. */
export function describeQuantity(info: VariableInfo, url: string | undefined, stretch?: ValueRange): Quantity {
  const { derivation, units = "" } = info;
  const words = listNames(info, url).join(" ").toLowerCase().replace(/[_-]/g, " ").replace(NOT_DIFFERENCES, "");
  const isKelvin = /^k(elvin)?$/i.test(units) && info.isOnEarth && stretch !== undefined;
  let isDifference = DIFFERENCE.test(words) || SPREAD.test(words);
  // Kelvins show by their size what they are, whatever they are called.
  if (isKelvin) isDifference = stretch[isDifference ? 0 : 1] < MIN_KELVIN;
  isDifference ||= Boolean(info.isDifference || derivation?.startsWith("diff:"));
  return { words, units, isDifference, stretch };
}

/** Returns how evenly values lie about zero: 1 if they reach as far each way, and 0 or less if they have one sign. */
function measureBalance([min, max]: ValueRange): number {
  return Math.min(-min, max) / Math.max(-min, max);
}

/** Returns whether zero is the natural middle of a quantity. It is not for degrees Celsius or for decibels. */
function isSigned({ words, units, isDifference, stretch }: Quantity): boolean {
  const isComponent = COMPONENT.test(words) || (COMPONENT_NAME.test(words) && /\/s|s\W*-1|k(no)?t/.test(units));
  const isMagnitude = SPREAD.test(words) || /speed|absolute|squared|variance/.test(words);
  if ((isComponent || (isDifference && DIFFERENCE.test(words))) && !isMagnitude) return true;
  const hasArbitraryZero =
    !isDifference && (TEMPERATURE_UNITS.test(units) || /^db/i.test(units) || /temp|sst/.test(words));
  return !hasArbitraryZero && stretch !== undefined && measureBalance(stretch) >= MIN_BALANCE;
}

/** Returns the angles at the ends of one turn, if a quantity is a direction. */
export function findTurn({ words, units, isDifference, stretch }: Quantity): ValueRange | undefined {
  const isAngle = /^(deg|°|rad|$)/i.test(units) && !TEMPERATURE_UNITS.test(units) && !isDifference;
  if (!isAngle || !/\b(direction|w?dir|mwd|aspect|azimuth|bearing|phase)\b/.test(words)) return undefined;
  const isRadians = /^rad/i.test(units);
  // With no units, only values that span much of 360 show that they are degrees.
  if (!units && !(stretch && stretch[1] - stretch[0] > 90 && stretch[1] <= 361)) return undefined;
  const half = isRadians ? Math.PI : 180;
  // Some producers mark flat ground or calm air with -1.
  return stretch && stretch[0] < -half / 90 ? [-half, half] : [0, 2 * half];
}

/** Returns whether a variable's whole numbers stand for classes, although it lists none. */
export function namesClasses({ words, units }: Quantity, { dataType, isScaled, derivation }: VariableInfo): boolean {
  return dataType.includes("int") && !isScaled && !derivation && /^1?$/.test(units) && CLASSES.test(words);
}

/** Returns whether a quantity is the height of the land or of the sea floor. */
export function isRelief({ words, units, isDifference }: Quantity): boolean {
  const isLength = /^(m|met(er|re)s?|km|ft|feet|)$/i.test(units);
  return (
    RELIEF.test(words) && isLength && !isDifference && !/(sea|water) surface|dynamic|slope|shade|angle/.test(words)
  );
}

/** Returns the name of the colour map that suits a continuous quantity, or undefined if nothing is known about it. */
export function chooseColorMap(quantity: Quantity): string | undefined {
  const { words, isDifference, stretch } = quantity;
  if (findTurn(quantity)) return "twilight";
  if (isRelief(quantity)) {
    if (!stretch || measureBalance(stretch) >= MIN_RELIEF_BALANCE) return "bukavu";
    if (stretch[1] < -stretch[0]) return "deep_r";
    return /bathymetr/.test(words) ? "deep" : "land";
  }
  const sequential = SEQUENTIAL_MAPS.find(([pattern]) => pattern.test(words))?.[1];
  // Wetter and greener are blue-green, and drier is brown.
  if (isSigned(quantity)) return sequential === "rain" || sequential === "YlGn" ? "BrBG" : "RdBu_r";
  return isDifference ? undefined : sequential;
}

/** Returns whether a colour map is one that the viewer chooses by itself for some quantity. */
export function isAutomaticColorMap(name: string | undefined): boolean {
  const others = ["viridis", "tab10", "tab20", "twilight", "bukavu", "deep_r", "deep", "land", "BrBG", "RdBu_r"];
  return [...others, ...SEQUENTIAL_MAPS.map(([, map]) => map)].some((map) => map === name);
}

/** Returns the range that a quantity has by convention on a kind of colour map: a whole turn, or one about zero. */
export function findConventionalRange(quantity: Quantity, kind: ColorMapKind): ValueRange | undefined {
  const { stretch } = quantity;
  if (kind === "cyclic") return findTurn(quantity);
  if (kind !== "diverging" || !stretch || !isSigned(quantity)) return undefined;
  const reach = Math.max(...stretch.map(Math.abs));
  const [, rounded] = roundOutward(0, reach, 2);
  return [-rounded, rounded];
}
