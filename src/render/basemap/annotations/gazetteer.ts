import { DEGREES_PER_RADIAN } from "../../../crs/definition.js";
import { angleBetween, lonLatToVector } from "../../../grid/surfaces.js";
import { EARTH_RADIUS, type Point } from "../../../model/grid.js";
import { loadPlacesFile } from "./places-file.js";

/** One of Natural Earth's populated places. */
export interface Place {
  readonly name: string;
  /** The state or province, which is empty if it is not known, and the country. */
  readonly region: string;
  readonly country: string;
  readonly lonLat: Point;
  /** Its importance, from 0 for the greatest cities to 10. */
  readonly rank: number;
  /** Other spellings of its name. */
  readonly otherNames: readonly string[];
}

/** The contents of places.json, which scripts/generate/places/make-places.py writes. Each list is one column. */
interface PlaceTable {
  readonly regions: readonly (readonly [region: string, country: string])[];
  /** The spellings of each place, with `|` between them. */
  readonly names: readonly string[];
  readonly regionIndices: readonly number[];
  readonly ranks: readonly number[];
  /** These are in thousandths of a degree. */
  readonly lons: readonly number[];
  readonly lats: readonly number[];
}

let loading: Promise<readonly Place[]> | undefined;

/** Loads the places, from the most important to the least. They ship with the viewer, so no other host is contacted. */
export function loadPlaces(): Promise<readonly Place[]> {
  loading ??= loadPlacesFile().then(
    (table) => parsePlaces(table as PlaceTable),
    (error: unknown) => {
      // A failure is not kept, so that the next caller tries again.
      loading = undefined;
      throw error;
    },
  );
  return loading;
}

function parsePlaces({ regions, names, regionIndices, ranks, lons, lats }: PlaceTable): Place[] {
  return names.map((spellings, at) => {
    const [name, ...otherNames] = spellings.split("|");
    const [region, country] = regions[regionIndices[at]];
    return { name, otherNames, region, country, rank: ranks[at], lonLat: [lons[at] / 1000, lats[at] / 1000] };
  });
}

/** Returns a text in lower case, without accents or punctuation. */
function simplify(text: string): string {
  return text
    .normalize("NFD")
    .replace(/\p{M}|[.'’]/gu, "")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim()
    .toLowerCase();
}

/**
 * Returns the places that match a text such as `sao paulo` or `Paris, Texas`. Those with exactly that name come first,
 * then those whose name starts with it, and then those with a later word that does.
 */
export function searchPlaces(places: readonly Place[], text: string): Place[] {
  const [query, ...areas] = text.split(",").map(simplify);
  if (!query) return [];
  const groups: Place[][] = [[], [], []];
  for (const place of places) {
    const names = [place.name, ...place.otherNames].map(simplify);
    const tests = [
      (name: string) => name === query,
      (name: string) => name.startsWith(query),
      (name: string) => name.includes(` ${query}`),
    ];
    const group = groups[tests.findIndex((test) => names.some(test))];
    if (group && areas.every((area) => ` ${simplify(`${place.region} ${place.country}`)}`.includes(` ${area}`)))
      group.push(place);
  }
  return groups.flat();
}

/** Returns the place that is nearest to a position, its distance, and the compass bearing from it to the position. */
export function findNearestPlace(
  places: readonly Place[],
  position: Point,
): { place: Place; metres: number; bearingDegrees: number } {
  const vector = lonLatToVector(position);
  let [place, radians] = [places[0], Infinity];
  for (const other of places) {
    // The difference in latitude is a lower bound of the distance, and rules most places out cheaply.
    if (Math.abs(other.lonLat[1] - position[1]) / DEGREES_PER_RADIAN >= radians) continue;
    const angle = angleBetween(vector, lonLatToVector(other.lonLat));
    if (angle < radians) [place, radians] = [other, angle];
  }
  const [lon, lat] = place.lonLat;
  const [east, north] = [lonLatToVector([lon + 90, 0]), lonLatToVector([lon, lat + 90])].map((axis) =>
    Math.cos(angleBetween(axis, vector)),
  );
  return { place, metres: radians * EARTH_RADIUS, bearingDegrees: Math.atan2(east, north) * DEGREES_PER_RADIAN };
}
