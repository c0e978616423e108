// Plans writes into stored arrays. Everything is checked first, so that a call that is refused changes nothing.
import { product } from "../../../../array/shape.js";
import { viewAsBytes } from "../../../../model/data-type.js";
import type { Dimension } from "../../../../model/dimension.js";
import { findAxisByName, type Selection, selectionToWindow, type Window } from "../../../../model/selection.js";
import { createOptionError } from "../../../writing/option-errors.js";
import type { WritableStore } from "../../../writing/options.js";
import { forEachOutputBlock } from "../../../writing/output-blocks.js";
import { getZarrDimensionNames, getZarrShape, type ZarrNode } from "../../metadata/nodes.js";
import { createChunkEncoder } from "../chunk-encoder.js";
import { createDimensions } from "./arguments.js";
import { toStoredValues } from "./stored-values.js";
import type { ZarrValues } from "./types.js";

/** Writes values that have been checked into the chunks of an array. */
export type RegionWrite = (store: WritableStore, signal?: AbortSignal) => Promise<void>;

/** An append to one array. */
export interface PlannedAppend {
  /** The array's metadata with its new shape. */
  readonly grownArray: ZarrNode;
  readonly oldSize: number;
  readonly newSize: number;
  readonly write: RegionWrite;
}

function getNodeDimensions(array: ZarrNode): Dimension[] {
  const shape = getZarrShape(array);
  return createDimensions(getZarrDimensionNames(array).map((name, axis) => [name ?? `dim_${axis}`, shape[axis]]));
}

function planWindowWrite(array: ZarrNode, window: Window, values: ZarrValues): RegionWrite {
  const encoder = createChunkEncoder(array);
  const batch = { window, data: toStoredValues(array, encoder.dataType, values) };
  if (batch.data.length !== product(window.shape)) {
    const expected = `${product(window.shape)} values (${window.shape.join(" × ")})`;
    throw createOptionError(`That part of "${array.path}" takes ${expected}, but ${batch.data.length} were given.`);
  }
  return (store, signal) =>
    forEachOutputBlock(window, encoder, signal, async (part) => {
      const key = `/${encoder.getKey(part)}` as const;
      const stored = encoder.coversBlock(part) ? undefined : await store.get(key);
      await store.set(key, await encoder.encode(batch, part, stored && viewAsBytes(stored)));
    });
}

/** Checks the values for a selection of an array, and returns the function that writes them. */
export function planRegionWrite(array: ZarrNode, selection: Selection, values: ZarrValues): RegionWrite {
  return planWindowWrite(array, selectionToWindow(selection, getNodeDimensions(array), getZarrShape(array)), values);
}

/** Checks the values to add to the end of an array's dimension, and works out how the array grows. */
export function planAppend(array: ZarrNode, dimension: string, values: ZarrValues): PlannedAppend {
  const shape = getZarrShape(array);
  const axis = findAxisByName(dimension, getNodeDimensions(array));
  const valuesPerSlice = product(shape.with(axis, 1));
  const addedSlices = values?.length / valuesPerSlice;
  if (!Number.isInteger(addedSlices) || addedSlices < 1)
    throw createOptionError(`A slice of "${array.path}" holds ${valuesPerSlice} values. Give a list of whole slices.`);
  const [oldSize, newSize] = [shape[axis], shape[axis] + addedSlices];
  const grownArray = { ...array, document: { ...array.document, shape: shape.with(axis, newSize) } };
  const window = { start: shape.map(() => 0).with(axis, oldSize), shape: shape.with(axis, addedSlices) };
  return { grownArray, oldSize, newSize, write: planWindowWrite(grownArray, window, values) };
}
