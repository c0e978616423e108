// Decodes the coefficients of a code-block, one bit plane after another (ITU-T T.800, Annex D).
import type { SampleArea } from "./codestream.js";
import { BLOCK_STYLE } from "./coding-style.js";
import * as contexts from "./contexts.js";
import { MqDecoder } from "./mq-decoder.js";
import { PASSES_BEFORE_BYPASS } from "./packets.js";
import type { PlannedBlock } from "./window-plan.js";

// The inner loops read local constants faster than imported ones.
const { NORTH, SOUTH, WEST, EAST, NORTH_WEST, NORTH_EAST, SOUTH_WEST, SOUTH_EAST } = contexts.NEIGHBOUR_FLAGS;
const { FIRST_REFINEMENT_CONTEXT, RUN_LENGTH_CONTEXT, UNIFORM_CONTEXT, NEGATIVE_SHIFT } = contexts;
const { significanceContexts, signContexts } = contexts;

// The flags of a coefficient, above those of its neighbours.
const NEIGHBOURS = 0xff;
const NEIGHBOURS_WITH_SIGNS = 0xfff;
const SIGNIFICANT = 0x1000;
const REFINED = 0x2000;
/** The significance pass has coded its bit in this plane. */
const VISITED = 0x4000;
const NEGATIVE = 0x8000;

/** A block is scanned in stripes of this many rows, and each stripe column by column. */
const STRIPE_ROWS = 4;
/** The largest block with a border of one cell, which is that of 1,024 × 4. */
const MAX_CELLS = 1026 * 6;

/** The block that is being decoded, with a border so that every coefficient has eight neighbours. */
const flags = new Uint16Array(MAX_CELLS);
/** Twice each magnitude. While bits of it are unknown, it is the middle of the range that they leave open. */
const magnitudes = new Int32Array(MAX_CELLS);
const decoder = new MqDecoder(contexts.FIRST_STATES);

/** What a coding pass needs to know. */
interface PassState {
  readonly width: number;
  readonly height: number;
  /** Where the subband's contexts start in `significanceContexts`. */
  readonly contextOffset: number;
  /** Whether a coefficient is hidden from the stripe above it. */
  readonly isCausal: boolean;
  /** The value of this plane's bit in `magnitudes`. */
  bit: number;
  isRaw: boolean;
}

/** Decodes the sign of a coefficient whose first one has been found, and tells its neighbours. */
function becomeSignificant({ width, isCausal, bit, isRaw }: PassState, cell: number, startsStripe: boolean): void {
  const context = signContexts[flags[cell] & NEIGHBOURS_WITH_SIGNS];
  const sign = isRaw ? decoder.readRawBit() : decoder.decode(context >> 1) ^ (context & 1);
  const withSign = 1 | (sign << NEGATIVE_SHIFT);
  magnitudes[cell] = bit | (bit >> 1);
  if (!(isCausal && startsStripe)) {
    const above = cell - width - 2;
    flags[above - 1] |= SOUTH_EAST;
    flags[above] |= SOUTH * withSign;
    flags[above + 1] |= SOUTH_WEST;
  }
  flags[cell - 1] |= EAST * withSign;
  flags[cell] |= SIGNIFICANT | (NEGATIVE * sign);
  flags[cell + 1] |= WEST * withSign;
  const below = cell + width + 2;
  flags[below - 1] |= NORTH_EAST;
  flags[below] |= NORTH * withSign;
  flags[below + 1] |= NORTH_WEST;
}

/** Decodes a bit of each coefficient that is not significant, but has a neighbour that is (D.3.1). */
function propagateSignificance(state: PassState, stripeStart: number, rows: number): void {
  const { width, contextOffset, isRaw } = state;
  const stride = width + 2;
  for (let top = stripeStart; top < stripeStart + width; top++) {
    for (let cell = top, end = top + rows * stride; cell < end; cell += stride) {
      const own = flags[cell];
      if (own & SIGNIFICANT || !(own & NEIGHBOURS)) continue;
      flags[cell] = own | VISITED;
      const isOne = isRaw
        ? decoder.readRawBit()
        : decoder.decode(significanceContexts[contextOffset + (own & NEIGHBOURS)]);
      if (isOne) becomeSignificant(state, cell, cell === top);
    }
  }
}

/** Decodes a bit of each coefficient that became significant in an earlier plane (D.3.3). */
function refineMagnitudes({ width, bit, isRaw }: PassState, stripeStart: number, rows: number): void {
  const stride = width + 2;
  for (let top = stripeStart; top < stripeStart + width; top++) {
    for (let cell = top, end = top + rows * stride; cell < end; cell += stride) {
      const own = flags[cell];
      if ((own & (SIGNIFICANT | VISITED)) !== SIGNIFICANT) continue;
      const context = FIRST_REFINEMENT_CONTEXT + (own & REFINED ? 2 : own & NEIGHBOURS ? 1 : 0);
      const isOne = isRaw ? decoder.readRawBit() : decoder.decode(context);
      magnitudes[cell] += (-isOne & bit) - (bit >> 1);
      flags[cell] = own | REFINED;
    }
  }
}

/** Decodes a bit of each coefficient that the other two passes left out (D.3.4). */
function cleanUp(state: PassState, stripeStart: number, rows: number): void {
  const { width, contextOffset } = state;
  const stride = width + 2;
  for (let top = stripeStart; top < stripeStart + width; top++) {
    let cell = top;
    // A whole column with nothing significant around it is coded as the place of its first one, if it has any.
    if (
      rows === STRIPE_ROWS &&
      !(flags[top] | flags[top + stride] | flags[top + 2 * stride] | flags[top + 3 * stride])
    ) {
      if (!decoder.decode(RUN_LENGTH_CONTEXT)) continue;
      cell += stride * (2 * decoder.decode(UNIFORM_CONTEXT) + decoder.decode(UNIFORM_CONTEXT));
      becomeSignificant(state, cell, cell === top);
      cell += stride;
    }
    for (const end = top + rows * stride; cell < end; cell += stride) {
      const own = flags[cell];
      if (own & (SIGNIFICANT | VISITED)) flags[cell] = own & ~VISITED;
      else if (decoder.decode(significanceContexts[contextOffset + (own & NEIGHBOURS)])) {
        becomeSignificant(state, cell, cell === top);
      }
    }
  }
}

/** The first plane has only a cleanup pass, so the cycle starts there. */
const PASSES = [cleanUp, propagateSignificance, refineMagnitudes];

function runPasses({ segments }: PlannedBlock, bytes: Uint8Array, state: PassState, blockStyle: number): void {
  const { width, height } = state;
  let pass = 0;
  decoder.resetContexts();
  for (const { passCount, start, length } of segments) {
    state.isRaw = (blockStyle & BLOCK_STYLE.bypass) !== 0 && pass >= PASSES_BEFORE_BYPASS && pass % 3 !== 0;
    decoder.start(bytes.subarray(start, start + length), state.isRaw);
    for (const end = pass + passCount; pass < end; pass++) {
      const runPass = PASSES[pass % 3];
      for (let row = 0; row < height; row += STRIPE_ROWS) {
        runPass(state, (row + 1) * (width + 2) + 1, Math.min(STRIPE_ROWS, height - row));
      }
      if (runPass === cleanUp) {
        state.bit >>= 1;
        if (blockStyle & BLOCK_STYLE.segmentationSymbols) skipSegmentationSymbol();
      }
      if (blockStyle & BLOCK_STYLE.resetContexts) decoder.resetContexts();
    }
  }
}

/** The four bits should be 1010, but OpenJPEG may cut a block off before they are complete, so they are not checked. */
function skipSegmentationSymbol(): void {
  for (let bit = 0; bit < 4; bit++) decoder.decode(UNIFORM_CONTEXT);
}

/** Where the coefficients of a block go. */
export interface BlockTarget {
  readonly values: Int32Array | Float32Array;
  /** The part of the block that is wanted. */
  readonly area: SampleArea;
  /** The index of that part's first coefficient, and the distances from one to the next across and down. */
  readonly start: number;
  readonly columnStride: number;
  readonly rowStride: number;
  /** The size of a quantization step. */
  readonly stepSize: number;
}

/** Decodes a code-block, whose segments are in `bytes`, into coefficients. */
export function decodeCodeBlock(block: PlannedBlock, bytes: Uint8Array, blockStyle: number, target: BlockTarget): void {
  const [width, height] = [block.area.x1 - block.area.x0, block.area.y1 - block.area.y0];
  flags.fill(0, 0, (width + 2) * (height + 2));
  const contextOffset = 256 * (block.highX + 2 * block.highY);
  const isCausal = (blockStyle & BLOCK_STYLE.verticallyCausal) !== 0;
  runPasses(
    block,
    bytes,
    { width, height, contextOffset, isCausal, bit: 1 << block.bitPlanes, isRaw: false },
    blockStyle,
  );

  const { values, area, start, columnStride, rowStride, stepSize } = target;
  for (let y = area.y0; y < area.y1; y++) {
    let cell = (y - block.area.y0 + 1) * (width + 2) + area.x0 - block.area.x0 + 1;
    const end = cell + area.x1 - area.x0;
    for (let index = start + (y - area.y0) * rowStride; cell < end; cell++, index += columnStride) {
      // An array of integers drops the half, which is what the reversible wavelet needs.
      if (flags[cell] & SIGNIFICANT)
        values[index] = magnitudes[cell] * (flags[cell] & NEGATIVE ? -0.5 : 0.5) * stepSize;
    }
  }
}
