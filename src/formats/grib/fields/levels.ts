// Names the types of level as ecCodes' `typeOfLevel` does, and gives their values in cfgrib's units.
import { CENTRES, type FixedSurface, NO_SURFACE, type Product } from "./product.js";

/** A type of level. One that is a single surface, such as the tropopause, has no unit, and its value is ignored. */
type LevelType = readonly [name: string, units?: string, factor?: number];
type LevelTypes = Record<number, LevelType | undefined>;

/** The types that have the same number in both editions. */
const SHARED_TYPES: LevelTypes = {
  1: ["surface"],
  2: ["cloudBase"],
  3: ["cloudTop"],
  4: ["isothermZero"],
  5: ["adiabaticCondensation"],
  6: ["maxWind"],
  7: ["tropopause"],
  8: ["nominalTop"],
  9: ["seaBottom"],
  160: ["depthBelowSea", "m"],
};

/** GRIB1's table 3. */
const GRIB1_TYPES: LevelTypes = {
  ...SHARED_TYPES,
  100: ["isobaricInhPa", "hPa"],
  101: ["isobaricLayer", "hPa", 10],
  102: ["meanSea"],
  103: ["heightAboveSea", "m"],
  104: ["heightAboveSeaLayer", "m", 100],
  105: ["heightAboveGround", "m"],
  106: ["heightAboveGroundLayer", "m", 100],
  107: ["sigma", "1", 1e-4],
  108: ["sigmaLayer", "1", 0.01],
  109: ["hybrid", "1"],
  110: ["hybridLayer", "1"],
  111: ["depthBelowLand", "cm"],
  112: ["depthBelowLandLayer", "cm"],
  113: ["theta", "K"],
  115: ["pressureFromGround", "hPa"],
  116: ["pressureFromGroundLayer", "hPa"],
  117: ["potentialVorticity", "1e-9 K m2 kg-1 s-1"],
  200: ["entireAtmosphere"],
  201: ["entireOcean"],
};

/** GRIB2's code table 4.5. */
const GRIB2_TYPES: LevelTypes = {
  ...SHARED_TYPES,
  10: ["atmosphere"],
  11: ["cumulonimbusBase"],
  12: ["cumulonimbusTop"],
  14: ["freeConvection"],
  15: ["convectiveCondensation"],
  16: ["neutralBuoyancy"],
  17: ["mostUnstableParcel"],
  18: ["mixedLayerParcel", "Pa"],
  20: ["isothermal", "K"],
  100: ["isobaricInhPa", "hPa", 0.01],
  101: ["meanSea"],
  102: ["heightAboveSea", "m"],
  103: ["heightAboveGround", "m"],
  104: ["sigma", "1"],
  105: ["hybrid", "1"],
  106: ["depthBelowLand", "m"],
  107: ["theta", "K"],
  108: ["pressureFromGround", "Pa"],
  109: ["potentialVorticity", "1e-9 K m2 kg-1 s-1", 1e9],
  111: ["eta", "1"],
  114: ["snow", "1"],
  118: ["hybridHeight", "1"],
  119: ["hybridPressure", "1"],
  150: ["generalVertical", "1"],
  151: ["soil", "1"],
  152: ["seaIce", "1"],
  162: ["lakeBottom"],
  166: ["mixingLayer"],
  168: ["oceanModel", "1"],
  174: ["iceTopOnWater"],
  176: ["iceBottomOnWater"],
  255: ["unknown"],
};

/** NCEP's local types, which have the same numbers in both editions. */
const NCEP_TYPES: LevelTypes = {
  200: ["atmosphereSingleLayer"],
  201: ["oceanSingleLayer"],
  204: ["highestTroposphericFreezing"],
  206: ["gridScaleCloudBottom"],
  207: ["gridScaleCloudTop"],
  209: ["boundaryLayerCloudBottom"],
  210: ["boundaryLayerCloudTop"],
  211: ["boundaryLayerCloudLayer"],
  212: ["lowCloudBottom"],
  213: ["lowCloudTop"],
  214: ["lowCloudLayer"],
  215: ["cloudCeiling"],
  220: ["planetaryBoundaryLayer"],
  222: ["middleCloudBottom"],
  223: ["middleCloudTop"],
  224: ["middleCloudLayer"],
  232: ["highCloudBottom"],
  233: ["highCloudTop"],
  234: ["highCloudLayer"],
  241: ["orderedSequenceData", "1"],
  242: ["convectiveCloudBottom"],
  243: ["convectiveCloudTop"],
  244: ["convectiveCloudLayer"],
  245: ["lowestLevelWetBulb0"],
  247: ["equilibrium"],
  248: ["shallowConvectiveCloudBottom"],
  249: ["shallowConvectiveCloudTop"],
  251: ["deepConvectiveCloudBottom"],
  252: ["deepConvectiveCloudTop"],
};

/** ECMWF's GRIB1 type for pressures under 1 hPa. */
const ECMWF_TYPES: LevelTypes = { 210: ["isobaricInhPa", "hPa", 0.01] };
const NOAA_CENTRES: readonly number[] = [CENTRES.ncep, CENTRES.nws, CENTRES.noaaLaboratory];

/** The GRIB2 layers that have a name of their own, by the types of their two surfaces. */
const LAYER_NAMES: Record<string, string | undefined> = {
  "1,8": "entireAtmosphere",
  "1,9": "entireOcean",
  "100,100": "isobaricLayer",
  "174,176": "iceLayerOnWater",
};
/** The layers of a model's soil, snow and sea, which are known by the number of their lower surface. */
const NUMBERED_LAYERS = ["soilLayer", "snowLayer", "seaIceLayer", "oceanModelLayer"];

/** Where a field is in the vertical. */
export interface FieldLevel {
  readonly type: string;
  /** The value of a level, both values of a layer, or none. */
  readonly values: readonly number[];
  readonly units?: string;
}

function describeSurface({ edition, centre }: Product, { type, value }: FixedSurface): FieldLevel {
  const localTypes =
    edition === 1 && centre === CENTRES.ecmwf ? ECMWF_TYPES : NOAA_CENTRES.includes(centre) ? NCEP_TYPES : {};
  const known = (edition === 1 ? GRIB1_TYPES : GRIB2_TYPES)[type] ?? localTypes[type];
  const [name, units, factor = 1] = known ?? [`level${type}`, ""];
  const hasValue = units !== undefined && value !== undefined;
  return { type: name, values: hasValue ? [Number((value * factor).toPrecision(12))] : [], units };
}

/** Returns the level or the layer of a product. */
export function describeLevel(product: Product): FieldLevel {
  const { edition, surfaces } = product;
  const first = describeSurface(product, surfaces[0]);
  if (surfaces[1].type === NO_SURFACE) return first;
  const second = describeSurface(product, surfaces[1]);
  const values = [...first.values, ...second.values];
  if (edition === 1) return { ...first, values };
  const type =
    LAYER_NAMES[`${surfaces[0].type},${surfaces[1].type}`] ??
    (first.type === second.type ? `${first.type}Layer` : `${first.type}_${second.type}`);
  return { type, values: NUMBERED_LAYERS.includes(type) ? second.values : values, units: first.units ?? second.units };
}
