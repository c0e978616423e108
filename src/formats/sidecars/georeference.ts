// Chooses among the sources of an image's georeferencing, in GDAL's order.
import type { CrsDefinition } from "../../crs/definition.js";
import type { Affine } from "../../grid/affine.js";
import type { ControlPoint } from "../../grid/control-points.js";
import { getErrorMessage, hasCode } from "../../model/error.js";
import { georeferenceError } from "../georeferencer.js";
import type { GdalDataset } from "../tiff/dataset.js";
import { isPlaced, type StatedGeoreference } from "../tiff/metadata/placement.js";
import type { TextSidecar } from "./find-sidecars.js";
import type { Pam } from "./pam.js";

/** What the files beside an image say about where it lies. */
interface SidecarGeoreference {
  readonly pam: Pam | undefined;
  readonly worldTransform: Affine | undefined;
  readonly prj: TextSidecar | undefined;
  /** Whether the world file comes before the `.aux.xml` file, as it does for PNG alone. */
  readonly prefersWorldFile?: boolean;
}

/** Parses a coordinate system. If it is not known, the error says that it comes from `source`. */
export async function parseCrsText(text: string, source: string): Promise<CrsDefinition> {
  const { parseCrs } = await import("../../crs/parse/parse-crs.js");
  try {
    return await parseCrs(text);
  } catch (error) {
    const reason = hasCode(error, "unsupported") ? getErrorMessage(error) : "The coordinate system cannot be parsed.";
    throw georeferenceError(`${reason} It comes from ${source}.`);
  }
}

/**
 * Turns ArcGIS's links into control points. In a TIFF with a resolution, they are in inches from its lower left corner.
 * In a picture that nothing else places, they are in pixels, with rows counted as negative. In any other case they are
 * undefined, as GDAL does not use them.
 */
async function convertLinks(
  links: readonly ControlPoint[],
  { images: [{ shape }], readDotsPerInch }: GdalDataset,
  hasTransform: boolean,
): Promise<ControlPoint[] | undefined> {
  const dotsPerInch = await readDotsPerInch?.();
  if (dotsPerInch)
    return links.map(([[x, y], ground]) => [[x * dotsPerInch[0], shape[1] - y * dotsPerInch[1]], ground]);
  if (readDotsPerInch || hasTransform) return undefined;
  const rowSign = links.every(([[, y]]) => y <= 0) ? -1 : 1;
  return links.map(([[x, y], ground]) => [[x, rowSign * y], ground]);
}

/**
 * Returns where an image lies. The `.aux.xml` file comes first, then the file's own header, and then the world file.
 * The `.prj` file, which GDAL does not read for these formats, gives the coordinate system only if nothing else does.
 */
export async function chooseGeoreference(
  dataset: GdalDataset,
  { pam, worldTransform, prj, prefersWorldFile }: SidecarGeoreference,
  notices: string[],
): Promise<StatedGeoreference> {
  const own = dataset.georeference;
  const withCrs = (crs: string | undefined): Pick<StatedGeoreference, "readCrs"> => ({
    readCrs: async () =>
      crs
        ? parseCrsText(crs, "the .aux.xml file")
        : ((await own.readCrs()) ?? (prj && parseCrsText(prj.text, prj.name))),
  });
  const crs = pam?.crs ?? pam?.esri.crs;
  const transform = (prefersWorldFile ? worldTransform : undefined) ?? pam?.transform;
  if (transform) return { transform, ...withCrs(crs) };
  // Only a TIFF has a resolution to read.
  const isTiff = dataset.readDotsPerInch !== undefined;
  // A TIFF's control points replace its transform. Those of a picture stand beside it, and gdalwarp then ignores them.
  if (pam?.controlPoints && (isTiff || !worldTransform))
    return { controlPoints: pam.controlPoints, ...withCrs(pam.controlPointCrs) };
  const fallback = { ...own, transform: own.transform ?? worldTransform, ...withCrs(crs) };
  if (!pam?.esri.links.length) return fallback;
  const controlPoints = await convertLinks(pam.esri.links, dataset, isPlaced(fallback));
  if (controlPoints) return { controlPoints, ...withCrs(pam.esri.crs ?? crs) };
  notices.push(
    "As in GDAL, the control points that ArcGIS left in the .aux.xml file are not used. ArcGIS may place it elsewhere.",
  );
  return fallback;
}
