import type { JsonObject } from "../../../model/text/json.js";
import type { ContainerArray } from "../../cf/container.js";

/** Returns the coordinate of a dimension, from its values. */
export function createCoordinateArray(
  name: string,
  values: ArrayLike<number> | readonly string[],
  attributes: JsonObject,
): ContainerArray {
  const shape = [values.length];
  const data = Float64Array.from(values as ArrayLike<number>);
  const readBlock = async () => ({ data, strides: [1] });
  return {
    isArray: true,
    path: name,
    shape,
    dimensionNames: [name],
    attributes,
    openValues: () => ({ dataType: "float64", shape, blockShape: shape, fill: Number.NaN, readBlock }),
    readStrings: typeof values[0] === "string" ? async () => Array.from(values as string[]) : undefined,
  };
}

/** Returns a scalar coordinate (CF conventions 5.7), or a grid mapping. */
export function createScalarArray(name: string, value: number, attributes: JsonObject): ContainerArray {
  const readBlock = async () => ({ data: Float64Array.of(value), strides: [] });
  return {
    isArray: true,
    path: name,
    shape: [],
    dimensionNames: [],
    attributes,
    openValues: () => ({ dataType: "float64", shape: [], blockShape: [], fill: Number.NaN, readBlock }),
  };
}
