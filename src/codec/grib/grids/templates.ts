// Where each kind of grid keeps its numbers: GRIB2's grid definition templates (3.N) and GRIB1's grid description
// section (WMO Manual on Codes, FM 92). The keys have ecCodes' names, so the rest of the code is alike for both editions.

/** A number in a grid section. An angle and a length are whole numbers of the edition's smallest unit. */
export type GridNumberKind = "angle" | "increment" | "length" | "centimetres" | "count" | "byte" | "float";

/** The name of each number, with its first octet and its kind. */
export type GridNumbers = Readonly<Record<string, readonly [octet: number, kind: GridNumberKind]>>;

/** A kind of grid that can be read. */
export interface GridTemplate {
  /** ecCodes' `gridType`, for the regular form of a grid that may also be reduced. */
  readonly type: string;
  /** The octet of the resolution and component flags. */
  readonly flagsOctet: number;
  readonly numbers: GridNumbers;
}

/** Returns builders for the groups of numbers that many templates share. `angleBytes` is the size of an angle. */
function defineNumbers(angleBytes: number) {
  const place = (name: string, octet: number): GridNumbers => ({
    [`latitudeOf${name}InDegrees`]: [octet, "angle"],
    [`longitudeOf${name}InDegrees`]: [octet + angleBytes, "angle"],
  });
  return {
    place,
    first: (octet: number) => place("FirstGridPoint", octet),
    last: (octet: number) => place("LastGridPoint", octet),
    steps: (octet: number): GridNumbers => ({
      DxInMetres: [octet, "length"],
      DyInMetres: [octet + angleBytes, "length"],
    }),
    parallels: (octet: number): GridNumbers => ({
      Latin1InDegrees: [octet, "angle"],
      Latin2InDegrees: [octet + angleBytes, "angle"],
    }),
    rotation: (octet: number): GridNumbers => ({
      ...place("SouthernPole", octet),
      angleOfRotationInDegrees: [octet + 2 * angleBytes, "float"],
    }),
  };
}

function defineGrib1Templates(): Record<number, GridTemplate | undefined> {
  const { first, last, steps, parallels, rotation } = defineNumbers(3);
  const corners: GridNumbers = { ...first(11), ...last(18), iDirectionIncrementInDegrees: [24, "increment"] };
  const lonLat: GridNumbers = { ...corners, jDirectionIncrementInDegrees: [26, "increment"] };
  const gaussian: GridNumbers = { ...corners, N: [26, "count"] };
  const plane: GridNumbers = {
    ...first(11),
    ...steps(21),
    LoVInDegrees: [18, "angle"],
    projectionCentreFlag: [27, "byte"],
  };
  const define = (type: string, numbers: GridNumbers): GridTemplate => ({ type, flagsOctet: 17, numbers });
  return {
    0: define("regular_ll", lonLat),
    1: define("mercator", { ...first(11), ...last(18), ...steps(29), LaDInDegrees: [24, "angle"] }),
    3: define("lambert", { ...plane, ...parallels(29) }),
    4: define("regular_gg", gaussian),
    5: define("polar_stereographic", plane),
    8: define("albers", { ...plane, ...parallels(29) }),
    10: define("rotated_ll", { ...lonLat, ...rotation(33) }),
    14: define("rotated_gg", { ...gaussian, ...rotation(33) }),
  };
}

function defineGrib2Templates(): Record<number, GridTemplate | undefined> {
  const { place, first, last, steps, parallels, rotation } = defineNumbers(4);
  const corners: GridNumbers = { ...first(47), ...last(56), iDirectionIncrementInDegrees: [64, "increment"] };
  const lonLat: GridNumbers = { ...corners, jDirectionIncrementInDegrees: [68, "increment"] };
  const gaussian: GridNumbers = { ...corners, N: [68, "count"] };
  const plane: GridNumbers = {
    ...first(39),
    ...steps(56),
    LaDInDegrees: [48, "angle"],
    LoVInDegrees: [52, "angle"],
    projectionCentreFlag: [64, "byte"],
  };
  const define = (type: string, flagsOctet: number, numbers: GridNumbers) => ({ type, flagsOctet, numbers });
  return {
    0: define("regular_ll", 55, lonLat),
    1: define("rotated_ll", 55, { ...lonLat, ...rotation(73) }),
    10: define("mercator", 47, {
      ...first(39),
      ...last(52),
      ...steps(65),
      LaDInDegrees: [48, "angle"],
      orientationOfTheGridInDegrees: [61, "angle"],
    }),
    12: define("transverse_mercator", 47, {
      ...place("ReferencePoint", 39),
      scaleFactorAtReferencePoint: [48, "float"],
      XRInMetres: [52, "centimetres"],
      YRInMetres: [56, "centimetres"],
      DxInMetres: [61, "centimetres"],
      DyInMetres: [65, "centimetres"],
      X1InMetres: [69, "centimetres"],
      Y1InMetres: [73, "centimetres"],
    }),
    20: define("polar_stereographic", 47, plane),
    30: define("lambert", 47, { ...plane, ...parallels(66) }),
    31: define("albers", 47, { ...plane, ...parallels(66) }),
    33: define("lambert", 47, { ...plane, ...parallels(66) }),
    40: define("regular_gg", 55, gaussian),
    41: define("rotated_gg", 55, { ...gaussian, ...rotation(73) }),
    140: define("lambert_azimuthal_equal_area", 55, {
      ...first(39),
      ...steps(56),
      standardParallelInDegrees: [47, "angle"],
      centralLongitudeInDegrees: [51, "angle"],
    }),
    150: define("healpix", 31, {
      Nside: [32, "count"],
      longitudeOfFirstGridPointInDegrees: [36, "angle"],
      ordering: [41, "byte"],
    }),
    // NCEP's own rotated grid, which RAP uses, gives its corners as true places.
    32769: define("ncep_32769", 55, { ...first(47), ...place("Centre", 56), ...last(73) }),
  };
}

/** The grids that can be read, by edition and then by the number of their template. */
export const GRID_TEMPLATES = { 1: defineGrib1Templates(), 2: defineGrib2Templates() };
