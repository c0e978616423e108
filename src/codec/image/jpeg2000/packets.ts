// Reads the packets of a tile, each of which adds one layer to the code-blocks of one precinct (ITU-T T.800, B.9 to B.12).
import {
  type CodedTile,
  createJpeg2000Error,
  type ImageComponent,
  intersectAreas,
  type SampleArea,
} from "./codestream.js";
import { BLOCK_STYLE, type ComponentStyle, readComponentStyle, readTileStyle, type TileStyle } from "./coding-style.js";
import { PacketReader, TagTree } from "./packet-header.js";
import {
  type CellGrid,
  type CodeBlock,
  divideIntoBlocks,
  listResolutions,
  type Subband,
  subsampleArea,
  type TileResolution,
} from "./partition.js";

/** One component of a tile. */
export interface TileComponent extends ImageComponent {
  readonly style: ComponentStyle;
  readonly resolutions: readonly TileResolution[];
}

/** A tile whose packets have been read, as far as some resolution needs them. */
export interface ParsedTile {
  readonly area: SampleArea;
  readonly style: TileStyle;
  readonly components: readonly TileComponent[];
}

/** The code-blocks that a precinct has in one subband. */
interface PrecinctSubband {
  readonly subband: Subband;
  readonly grid: CellGrid;
  readonly blocks: Map<number, CodeBlock>;
  /** The first layer that has data for each block. */
  readonly firstLayers: TagTree;
  readonly zeroBitPlanes: TagTree;
}

interface Precinct {
  readonly component: number;
  readonly resolution: number;
  /** The first corner, on the grid of the image. */
  readonly x: number;
  readonly y: number;
  /** The area on the grid of its resolution. */
  readonly area: SampleArea;
  /** They are made when the first packet that is not empty needs them. */
  subbands?: PrecinctSubband[];
}

/** The most code-blocks in one read, each counted once for every layer. It bounds the time to read the packets. */
const MAX_BLOCK_LAYERS = 2 ** 21;
/** The most precincts in a tile. */
const MAX_PRECINCTS = 2 ** 16;
/** The most bit planes in a coefficient, which has 32 bits with its sign and one bit for rounding. */
const MAX_BIT_PLANES = 30;
/** With the bypass style, the passes of the first four bit planes are still coded arithmetically. */
export const PASSES_BEFORE_BYPASS = 10;

/**
 * The keys that order the precincts in each progression: LRCP, RLCP, RPCL, PCRL and CPRL. The first two loop over the
 * layers outside the precincts, and the others inside.
 */
const SORT_KEYS = [
  ["resolution", "component"],
  ["resolution", "component"],
  ["resolution", "y", "x", "component"],
  ["y", "x", "component", "resolution"],
  ["component", "y", "x", "resolution"],
] as const;

function listPrecincts(tileArea: SampleArea, components: readonly TileComponent[]): Precinct[] {
  const list: Precinct[] = [];
  for (const [component, { style, resolutions, stepX, stepY }] of components.entries()) {
    for (const [resolution, { precincts }] of resolutions.entries()) {
      if (list.length + precincts.count > MAX_PRECINCTS)
        throw createJpeg2000Error(`over ${MAX_PRECINCTS} precincts in a tile`);
      const scale = 2 ** (style.levels - resolution);
      for (let index = 0; index < precincts.count; index++) {
        const area = precincts.locateCell(index);
        const [x, y] = [Math.max(tileArea.x0, area.x0 * scale * stepX), Math.max(tileArea.y0, area.y0 * scale * stepY)];
        list.push({ component, resolution, x, y, area });
      }
    }
  }
  return list;
}

/** Yields the precinct and the layer of each packet, in the order of the codestream. */
function* orderPackets(precincts: Precinct[], { progression, layerCount }: TileStyle): Generator<[Precinct, number]> {
  const keys: readonly (typeof SORT_KEYS)[number][number][] = SORT_KEYS[progression];
  precincts.sort((a, b) => keys.reduce((order, key) => order || a[key] - b[key], 0));
  /** Returns whether two precincts are in the same turn of the loop over the layers. */
  const shareLayerLoop = (a: Precinct, b: Precinct): boolean =>
    progression === 0 || (progression === 1 && a.resolution === b.resolution);
  for (let start = 0, end = 1; start < precincts.length; start = end++) {
    while (end < precincts.length && shareLayerLoop(precincts[start], precincts[end])) end++;
    for (let layer = 0; layer < layerCount; layer++) {
      for (let index = start; index < end; index++) yield [precincts[index], layer];
    }
  }
}

/** Returns how many passes there are from one, counted from 0, until the coder is next terminated (D.4 and D.6). */
function countPassesToTermination(pass: number, blockStyle: number): number {
  if (blockStyle & BLOCK_STYLE.terminateEachPass) return 1;
  if (!(blockStyle & BLOCK_STYLE.bypass)) return Number.POSITIVE_INFINITY;
  if (pass < PASSES_BEFORE_BYPASS) return PASSES_BEFORE_BYPASS - pass;
  // The two raw passes of a bit plane go together, and its cleanup pass is on its own.
  return pass % 3 === 1 ? 2 : 1;
}

/** Returns the code-block at an index if this layer has data for it. */
function readInclusion(
  reader: PacketReader,
  part: PrecinctSubband,
  index: number,
  layer: number,
): CodeBlock | undefined {
  const { subband, grid, blocks } = part;
  const known = blocks.get(index);
  if (known) return reader.readBits(1) ? known : undefined;
  const [column, row] = [index % grid.across, Math.floor(index / grid.across)];
  if (part.firstLayers.read(reader, column, row, layer + 1) > layer) return undefined;
  const bitPlanes = subband.step.bitPlanes - part.zeroBitPlanes.read(reader, column, row, subband.step.bitPlanes + 1);
  if (bitPlanes > MAX_BIT_PLANES) throw createJpeg2000Error(`coefficients of ${bitPlanes} bits`);
  const area = intersectAreas(grid.area, grid.locateCell(index));
  const block: CodeBlock = { area, bitPlanes, segments: [], passCount: 0, lengthBits: 3 };
  blocks.set(index, block);
  subband.blocks.push(block);
  return block;
}

/** A piece of a packet's body, and the list that it is to join. */
type BodyPiece = [pieces: Uint8Array[], length: number];

/** Reads how many passes a packet adds to a block, and adds the pieces that hold them to `body`. */
function readBlockHeader(reader: PacketReader, block: CodeBlock, blockStyle: number, body: BodyPiece[]): void {
  const endPass = block.passCount + reader.readPassCount();
  // The first bit plane has one pass, and the others have three.
  if (endPass > 3 * block.bitPlanes - 2) throw new Error("a block of its JPEG 2000 image has too many coding passes");
  while (reader.readBits(1)) block.lengthBits++;
  while (block.passCount < endPass) {
    const pass = block.passCount;
    if (pass === 0 || countPassesToTermination(pass - 1, blockStyle) === 1) {
      block.segments.push({ passCount: 0, pieces: [] });
    }
    const segment = block.segments[block.segments.length - 1];
    const passCount = Math.min(endPass - pass, countPassesToTermination(pass, blockStyle));
    body.push([segment.pieces, reader.readBits(block.lengthBits + 31 - Math.clz32(passCount))]);
    segment.passCount += passCount;
    block.passCount += passCount;
  }
}

function dividePrecinct({ resolution, area }: Precinct, { style, resolutions }: TileComponent): PrecinctSubband[] {
  return resolutions[resolution].subbands.map((subband) => {
    const grid = divideIntoBlocks(subband, area, style);
    const [firstLayers, zeroBitPlanes] = [0, 1].map(() => new TagTree(grid.across, grid.down));
    return { subband, grid, blocks: new Map(), firstLayers, zeroBitPlanes };
  });
}

/** Returns a function that adds up the code-blocks that packet headers cover, and throws if they are too many. */
export function createBlockCounter(): (count: number) => void {
  let total = 0;
  return (count) => {
    total += count;
    if (total > MAX_BLOCK_LAYERS) throw createJpeg2000Error(`over ${MAX_BLOCK_LAYERS} code-blocks in its layers`);
  };
}

/**
 * Reads the packets of a tile, and adds the code-blocks that they hold to their subbands. It stops after the last packet
 * that is needed when the `reduction` highest resolutions are left out, so the packets after that may be absent.
 */
export function readPackets(
  coded: CodedTile,
  imageComponents: readonly ImageComponent[],
  reduction: number,
  countBlocks = createBlockCounter(),
): ParsedTile {
  const components = imageComponents.map((component, index): TileComponent => {
    const style = readComponentStyle(coded, index);
    if (style.levels < reduction) throw createJpeg2000Error("a tile that has fewer resolutions than the others");
    return { ...component, style, resolutions: listResolutions(subsampleArea(coded.area, component), style) };
  });
  const tile = { area: coded.area, style: readTileStyle(coded), components };
  const precincts = listPrecincts(tile.area, components);
  const isNeeded = ({ component, resolution }: Precinct): boolean =>
    resolution <= components[component].style.levels - reduction;
  let packetsLeft = precincts.filter(isNeeded).length * tile.style.layerCount;
  const reader = new PacketReader(coded.packets);
  for (const [precinct, layer] of orderPackets(precincts, tile.style)) {
    if (packetsLeft === 0) break;
    if (isNeeded(precinct)) packetsLeft--;
    const component = tile.components[precinct.component];
    const body: BodyPiece[] = [];
    reader.startHeader();
    const isEmpty = reader.readBits(1) === 0;
    if (!isEmpty) {
      precinct.subbands ??= dividePrecinct(precinct, component);
      for (const part of precinct.subbands) {
        countBlocks(part.grid.count);
        for (let index = 0; index < part.grid.count; index++) {
          const block = readInclusion(reader, part, index, layer);
          if (block) readBlockHeader(reader, block, component.style.blockStyle, body);
        }
      }
    }
    reader.endHeader();
    for (const [pieces, length] of body) pieces.push(reader.readBytes(length));
  }
  return tile;
}
