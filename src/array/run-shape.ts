import { computeStrides } from "./shape.js";

/** Returns the largest block shape of at most `maxValues` whose values follow one another in C order. */
export function chooseRunShape(shape: readonly number[], maxValues: number): number[] {
  return computeStrides(shape).map((stride, axis) => {
    const size = Math.max(1, shape[axis]);
    const maxSize = Math.max(1, Math.floor(maxValues / Math.max(1, stride)));
    // The blocks are made equally long, so that the last is not a sliver.
    return Math.ceil(size / Math.ceil(size / maxSize));
  });
}
