import type { ContainerArray } from "../container.js";
import type { CfCoordinate } from "../coordinates.js";
import type { NodeTree } from "../node-tree.js";

/** An array's x or y dimension. */
interface HorizontalDimension {
  readonly name: string;
  readonly size: number;
  readonly coordinate: CfCoordinate | undefined;
}

/** An array, with the nodes around it. */
export interface ArrayInTree {
  readonly tree: NodeTree;
  readonly array: ContainerArray;
  readonly signal?: AbortSignal;
}

/** An array of rows and columns that is to be georeferenced. */
export interface GeoreferenceInput extends ArrayInTree {
  readonly x: HorizontalDimension;
  readonly y: HorizontalDimension;
}
