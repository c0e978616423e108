// The words with which wgrib2 describes a level in an inventory, and the surfaces of code table 4.5 that they mean.
import { type FixedSurface, NO_SURFACE } from "../fields/product.js";

/** A level or a layer. `#` stands for a number, and `factor` turns that into the unit of the message. */
type LevelWording = readonly [text: string, type: number, factor?: number];

// biome-ignore format: One line for each would hide the table's shape.
const LEVELS: LevelWording[] = [
  ["surface", 1], ["cloud base", 2], ["cloud top", 3], ["0C isotherm", 4],
  ["level of adiabatic condensation from sfc", 5], ["max wind", 6], ["tropopause", 7], ["top of atmosphere", 8],
  ["sea bottom", 9], ["entire atmosphere", 10], ["level of free convection", 14], ["# K level", 20],
  ["# mb", 100, 100], ["mean sea level", 101], ["# m above mean sea level", 102], ["# m above ground", 103],
  ["# sigma level", 104], ["# hybrid level", 105], ["# m underground", 106], ["# K isentropic level", 107],
  ["# mb above ground", 108, 100], ["PV=# (Km^2/kg/s) surface", 109], ["# m below sea level", 160],
  ["entire atmosphere (considered as a single layer)", 200], ["entire ocean (considered as a single layer)", 201],
  ["highest tropospheric freezing level", 204], ["grid scale cloud bottom level", 206],
  ["grid scale cloud top level", 207], ["boundary layer cloud layer", 211], ["low cloud bottom level", 212],
  ["low cloud top level", 213], ["low cloud layer", 214], ["cloud ceiling", 215], ["planetary boundary layer", 220],
  ["middle cloud bottom level", 222], ["middle cloud top level", 223], ["middle cloud layer", 224],
  ["high cloud bottom level", 232], ["high cloud top level", 233], ["high cloud layer", 234], ["# in sequence", 241],
  ["convective cloud bottom level", 242], ["convective cloud top level", 243], ["convective cloud layer", 244],
  ["lowest level of the wet bulb zero", 245], ["equilibrium level", 247],
  ["shallow convective cloud bottom level", 248], ["shallow convective cloud top level", 249],
  ["deep convective cloud bottom level", 251], ["deep convective cloud top level", 252],
  ["#-# mb", 100, 100], ["#-# m above mean sea level", 102], ["#-# m above ground", 103], ["#-# sigma layer", 104],
  ["#-# hybrid layer", 105], ["#-# m below ground", 106], ["#-# mb above ground", 108, 100],
  ["#-# m below sea level", 160],
];

const levelsByText = new Map(LEVELS.map((level) => [level[0], level]));
/** A number that stands alone. A minus sign after a digit is the dash between the two ends of a layer. */
const NUMBER = /(?<![\d^])-?\d+(?:\.\d+)?(?:e[-+]\d+)?(?![\dC])/g;

function parseSurfaces(text: string, unstatedValue: number | undefined): FixedSurface[] | undefined {
  const level = levelsByText.get(text.replace(NUMBER, "#"));
  if (!level) return undefined;
  const [, type, factor = 1] = level;
  const values = text.match(NUMBER)?.map((number) => Number(number) * factor) ?? [unstatedValue];
  return values.map((value) => ({ type, value }));
}

/**
 * Returns the two surfaces that some words stand for, if they are known. `unstatedValue` is what the file's messages
 * give for a surface that needs no value: 0, or undefined for a missing value.
 */
export function parseNcepLevel(
  text: string,
  unstatedValue: number | undefined,
): [FixedSurface, FixedSurface] | undefined {
  // A layer between surfaces that have no joint wording is written as "FIRST - SECOND".
  const parts = text.split(" - ").map((part) => parseSurfaces(part, unstatedValue));
  if (parts.includes(undefined)) return undefined;
  const [first, second = { type: NO_SURFACE, value: unstatedValue }, ...more] = parts.flatMap((part) => part ?? []);
  return more.length > 0 ? undefined : [first, second];
}
