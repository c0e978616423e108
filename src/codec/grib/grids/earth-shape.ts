import type { GribSection } from "../section.js";

/** The semi-major and semi-minor axes of the Earth, in metres. */
export type EarthAxes = readonly [major: number, minor: number];

const SPHERE: EarthAxes = [6_367_470, 6_367_470];
const IAU_1965: EarthAxes = [6_378_160, 6_356_775];

/** The shapes of code table 3.2 whose size is fixed. */
const FIXED_SHAPES: Record<number, EarthAxes | undefined> = {
  0: SPHERE,
  2: IAU_1965,
  4: [6_378_137, 6_356_752.314_14],
  5: [6_378_137, 6_356_752.314_245],
  6: [6_371_229, 6_371_229],
  8: [6_371_200, 6_371_200],
  9: [6_377_563.396, 6_356_256.909],
};

/** Reads the shape of the Earth from a grid section. It is undefined if the message gives none that is known. */
export function readEarthAxes(grid: GribSection, edition: 1 | 2): EarthAxes | undefined {
  if (edition === 1) return grid.unsigned(17) & 0x40 ? IAU_1965 : SPHERE;
  const readScaled = (octet: number): number =>
    grid.isMissing(octet + 1, 4) ? 0 : grid.unsigned(octet + 1, 4) / 10 ** grid.signed(octet);
  const [shape, radius, major, minor] = [grid.unsigned(15), readScaled(16), readScaled(21), readScaled(26)];
  const statedShapes: typeof FIXED_SHAPES = { 1: [radius, radius], 3: [major * 1000, minor * 1000], 7: [major, minor] };
  const axes = FIXED_SHAPES[shape] ?? statedShapes[shape];
  return axes && axes[1] >= 1 && axes[0] >= axes[1] ? axes : undefined;
}
