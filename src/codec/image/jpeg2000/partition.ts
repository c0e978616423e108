// Divides a component of a tile into resolutions, subbands, precincts and code-blocks (ITU-T T.800, B.5 to B.7).
import { type ImageComponent, intersectAreas, type SampleArea } from "./codestream.js";
import type { ComponentStyle, QuantizationStep } from "./coding-style.js";

/** One subband of a resolution. */
export interface Subband {
  /** 1 if the subband is high-pass in that direction, and otherwise 0. */
  readonly highX: number;
  readonly highY: number;
  readonly area: SampleArea;
  readonly step: QuantizationStep;
  /** The code-blocks that packets have given data for. */
  readonly blocks: CodeBlock[];
}

/** A rectangle of a subband's coefficients that is coded on its own. */
export interface CodeBlock {
  readonly area: SampleArea;
  /** The number of bit planes from the first that is not all zeros. */
  readonly bitPlanes: number;
  /** The runs of coding passes, after each of which the coder was terminated. Each layer adds a piece to a run. */
  readonly segments: { passCount: number; pieces: Uint8Array[] }[];
  passCount: number;
  /** Lblock of B.10.7.1, from which the width of the next piece's length follows. */
  lengthBits: number;
}

/** One resolution of a component of a tile. */
export interface TileResolution {
  readonly area: SampleArea;
  readonly subbands: readonly Subband[];
  readonly precincts: CellGrid;
}

/** The cells of a regular grid that meet an area. The grid has a corner at the origin. */
export class CellGrid {
  readonly area: SampleArea;
  readonly cellWidth: number;
  readonly cellHeight: number;
  readonly across: number;
  readonly down: number;

  constructor(area: SampleArea, cellWidth: number, cellHeight: number) {
    const { x0, y0, x1, y1 } = area;
    const isEmpty = x0 >= x1 || y0 >= y1;
    this.area = area;
    this.cellWidth = cellWidth;
    this.cellHeight = cellHeight;
    this.across = isEmpty ? 0 : Math.ceil(x1 / cellWidth) - Math.floor(x0 / cellWidth);
    this.down = isEmpty ? 0 : Math.ceil(y1 / cellHeight) - Math.floor(y0 / cellHeight);
  }

  get count(): number {
    return this.across * this.down;
  }

  /** Returns the whole of a cell, which may reach outside the area. Cells are numbered row by row. */
  locateCell(index: number): SampleArea {
    const x0 = (Math.floor(this.area.x0 / this.cellWidth) + (index % this.across)) * this.cellWidth;
    const y0 = (Math.floor(this.area.y0 / this.cellHeight) + Math.floor(index / this.across)) * this.cellHeight;
    return { x0, y0, x1: x0 + this.cellWidth, y1: y0 + this.cellHeight };
  }
}

/** Returns the area of every `factor`th sample of an area, starting from an offset. */
export function reduceArea({ x0, y0, x1, y1 }: SampleArea, factor: number, offsetX = 0, offsetY = 0): SampleArea {
  // Adding before dividing gives 0 where `Math.ceil` would give -0, which is not an integer to the engine.
  const reduce = (position: number): number => Math.floor((position + factor - 1) / factor);
  return { x0: reduce(x0 - offsetX), y0: reduce(y0 - offsetY), x1: reduce(x1 - offsetX), y1: reduce(y1 - offsetY) };
}

/** Returns the samples that a component has in an area of the image (B.2). */
export function subsampleArea({ x0, y0, x1, y1 }: SampleArea, { stepX, stepY }: ImageComponent): SampleArea {
  return { x0: Math.ceil(x0 / stepX), y0: Math.ceil(y0 / stepY), x1: Math.ceil(x1 / stepX), y1: Math.ceil(y1 / stepY) };
}

/** Lists the resolutions from the lowest, which is one subband. Each of the others adds the subbands HL, LH and HH. */
export function listResolutions(tileArea: SampleArea, style: ComponentStyle): TileResolution[] {
  return style.precinctExponents.map(([precinctX, precinctY], resolution) => {
    const area = reduceArea(tileArea, 2 ** (style.levels - resolution));
    const subbands = (resolution === 0 ? [0] : [1, 2, 3]).map((orientation): Subband => {
      const [highX, highY] = [orientation & 1, orientation >> 1];
      if (resolution === 0) return { highX, highY, area, step: style.steps[0], blocks: [] };
      const step = style.steps[3 * (resolution - 1) + orientation];
      return { highX, highY, area: reduceArea(area, 2, highX, highY), step, blocks: [] };
    });
    return { area, subbands, precincts: new CellGrid(area, 2 ** precinctX, 2 ** precinctY) };
  });
}

/** Returns the code-blocks of a subband that belong to a precinct, which is given on its resolution's grid. */
export function divideIntoBlocks(subband: Subband, precinct: SampleArea, style: ComponentStyle): CellGrid {
  const inSubband = subband.highX || subband.highY ? reduceArea(precinct, 2) : precinct;
  const [blockX, blockY] = style.blockExponents;
  return new CellGrid(intersectAreas(subband.area, inSubband), 2 ** blockX, 2 ** blockY);
}
