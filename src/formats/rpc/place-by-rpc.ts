import { parseCrs } from "../../crs/parse/parse-crs.js";
import { type ControlPoint, fitControlPoints } from "../../grid/control-points.js";
import { createControlPointGrid } from "../../grid/grids.js";
import type { Grid, Point } from "../../model/grid.js";
import { type Georeferencer, georeferenceError } from "../georeferencer.js";
import { createRpcTransformation } from "./rpc-model.js";

/** With no elevation model, gdalwarp takes the ground to be on the ellipsoid. */
const ASSUMED_HEIGHT = 0;
/** The position of HEIGHT_OFF among the numbers of the model. */
const HEIGHT_OFFSET = 4;
/** An export is placed by control points at these fractions of the image's width and height. */
const SAMPLED_FRACTIONS = [0, 0.25, 0.5, 0.75, 1];

/** Places an image of a given size by its RPCs, and returns a function that creates the grid of each level. */
export async function placeByRpc(
  numbers: readonly number[],
  fullSize: Point,
  georeferencer: Georeferencer,
): Promise<(width: number, height: number) => Grid> {
  const model = createRpcTransformation(numbers, ASSUMED_HEIGHT);
  const points = SAMPLED_FRACTIONS.flatMap((down) =>
    SAMPLED_FRACTIONS.map((across): ControlPoint => {
      const pixel: Point = [across * fullSize[0], down * fullSize[1]];
      const ground = model.inverse(pixel);
      if (!ground) throw georeferenceError("Its RPCs do not give a place for the whole image.");
      return [pixel, ground];
    }),
  );
  const crs = await georeferencer.resolveCrs(await parseCrs("EPSG:4326"));
  const { maxResidual } = fitControlPoints(points, fullSize, crs.period);
  const sentences = [
    `The data is placed by its RPCs, with the ground at a height of ${ASSUMED_HEIGHT} m, as in gdalwarp with no DEM.`,
    `Ground at another height is displaced, and the RPCs give this scene's as about ${Math.round(numbers[HEIGHT_OFFSET])} m.`,
    ...(maxResidual > 0.5
      ? [`An export gets control points, which miss the RPCs by up to ${maxResidual.toFixed(1)} cells.`]
      : []),
  ];
  georeferencer.notices.push(sentences.join(" "));
  return (width, height) => createControlPointGrid(crs, { ...model, points }, fullSize, [width, height]);
}
