// The contexts in which the bits of a coefficient are coded, which follow from its neighbours (ITU-T T.800, D.3).

/** A coefficient's flags say which of its neighbours are significant, which means known not to be zero. */
export const NEIGHBOUR_FLAGS = {
  NORTH: 0x01,
  SOUTH: 0x02,
  WEST: 0x04,
  EAST: 0x08,
  NORTH_WEST: 0x10,
  NORTH_EAST: 0x20,
  SOUTH_WEST: 0x40,
  SOUTH_EAST: 0x80,
} as const;
const { NORTH, SOUTH, WEST, EAST, NORTH_WEST, NORTH_EAST, SOUTH_WEST, SOUTH_EAST } = NEIGHBOUR_FLAGS;
/** The flag of one of the first four neighbours, shifted by this, says that it is negative. */
export const NEGATIVE_SHIFT = 8;

/** Contexts 0 to 8 are for significance, 9 to 13 for signs, and 14 to 16 for refinement. */
export const FIRST_REFINEMENT_CONTEXT = 14;
/** The context of the bit that says whether a column of four has a significant coefficient. */
export const RUN_LENGTH_CONTEXT = 17;
/** The context of bits whose two values are equally likely. */
export const UNIFORM_CONTEXT = 18;
const FIRST_SIGN_CONTEXT = 9;
/** The state of the arithmetic decoder that each context starts in (table D.7). */
export const FIRST_STATES = [4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 3, 46];

/** Table D.1, for the subbands LL and LH. HL exchanges the two directions. */
function chooseEdgeContext(along: number, across: number, diagonal: number): number {
  if (along === 2) return 8;
  if (along === 1) return across > 0 ? 7 : diagonal > 0 ? 6 : 5;
  return across > 0 ? 2 + across : Math.min(diagonal, 2);
}

/** Table D.1, for the subband HH. */
function chooseDiagonalContext(straight: number, diagonal: number): number {
  if (diagonal >= 3) return 8;
  return 3 * diagonal + Math.min(straight, diagonal === 2 ? 1 : 2);
}

/** The context of a significance bit, at 256 times the subband (LL, HL, LH, HH) plus the flags of the neighbours. */
export const significanceContexts = Uint8Array.from({ length: 4 * 256 }, (_, index) => {
  const count = (...neighbours: number[]): number => neighbours.filter((flag) => index & flag).length;
  const [horizontal, vertical] = [count(WEST, EAST), count(NORTH, SOUTH)];
  const diagonal = count(NORTH_WEST, NORTH_EAST, SOUTH_WEST, SOUTH_EAST);
  const orientation = index >> 8;
  if (orientation === 3) return chooseDiagonalContext(horizontal + vertical, diagonal);
  if (orientation === 1) return chooseEdgeContext(vertical, horizontal, diagonal);
  return chooseEdgeContext(horizontal, vertical, diagonal);
});

/** Twice the context of a sign bit, plus 1 if the bit is to be inverted, by the flags of the neighbours (table D.3). */
export const signContexts = Uint8Array.from({ length: 16 << NEGATIVE_SHIFT }, (_, flags) => {
  const weigh = (neighbour: number): number =>
    flags & neighbour ? ((flags >> NEGATIVE_SHIFT) & neighbour ? -1 : 1) : 0;
  const weight = 3 * Math.sign(weigh(WEST) + weigh(EAST)) + Math.sign(weigh(NORTH) + weigh(SOUTH));
  return 2 * (FIRST_SIGN_CONTEXT + Math.abs(weight)) + (weight < 0 ? 1 : 0);
});
