import { type LoaderWithParser, load } from "@loaders.gl/core";
import { feature, mesh } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";
import fineUrl from "world-atlas/countries-50m.json?url";
import coarseUrl from "world-atlas/countries-110m.json?url";
import { MAX_LATITUDE, xAt, yAt } from "../geo/mercator.js";
import type { Rectangle } from "./camera.js";

type Line = number[][];

/** Lines in shares of the Web Mercator square, and their bounds. One that crosses the antimeridian runs on past it. */
export interface Shape extends Rectangle {
  readonly lines: readonly Line[];
}

/** Natural Earth's land, coastlines and borders. */
export interface Outlines {
  readonly land: readonly Shape[];
  readonly coasts: readonly Shape[];
  readonly borders: readonly Shape[];
}

export type Detail = "coarse" | "fine";

type Atlas = Topology<{ countries: GeometryCollection; land: GeometryCollection }>;

function continuous(line: Line, startNear = line[0][0]): Line {
  let previous = startNear;
  return line.map(([lon, lat]) => {
    previous = lon - 360 * Math.round((lon - previous) / 360);
    return [previous, lat];
  });
}

function flatPolygon(rings: Line[]): Line[] {
  const flat = rings.map((ring) => continuous(ring));
  // Antarctica's coast goes round the world, and is closed along the bottom of the map.
  const round = flat.findLast((ring) => Math.abs(ring[0][0] - ring[ring.length - 1][0]) > 180);
  if (round) return [[...round, [round[round.length - 1][0], -MAX_LATITUDE], [round[0][0], -MAX_LATITUDE]]];
  const lons = flat[0].map(([lon]) => lon);
  const middle = (Math.min(...lons) + Math.max(...lons)) / 2;
  return [flat[0], ...rings.slice(1).map((hole) => continuous(hole, middle))];
}

function shapeOf(degrees: readonly Line[]): Shape {
  const lines = degrees.map((line) => line.map(([lon, lat]) => [xAt(lon), yAt(lat)]));
  const shape = { lines, left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const [x, y] of lines[0]) {
    [shape.left, shape.right] = [Math.min(shape.left, x), Math.max(shape.right, x)];
    [shape.top, shape.bottom] = [Math.min(shape.top, y), Math.max(shape.bottom, y)];
  }
  return shape;
}

function outlinesOf(atlas: Atlas): Outlines {
  const { countries, land } = atlas.objects;
  const polygons = feature(atlas, land).features.flatMap(({ geometry }) =>
    geometry.type === "MultiPolygon" ? geometry.coordinates : [],
  );
  return {
    land: polygons.map(flatPolygon).map(shapeOf),
    coasts: polygons
      .flat()
      .filter((ring) => ring.some(([, lat]) => lat > -MAX_LATITUDE))
      .map((ring) => shapeOf([continuous(ring)])),
    borders: mesh(atlas, countries, (a, b) => a !== b).coordinates.map((line) => shapeOf([continuous(line)])),
  };
}

const AtlasLoader: LoaderWithParser<Outlines> = {
  id: "world-atlas",
  name: "World atlas TopoJSON",
  module: "rasterlens",
  version: "1",
  extensions: ["json"],
  mimeTypes: ["application/json"],
  options: {},
  parse: async (bytes) => outlinesOf(JSON.parse(new TextDecoder().decode(bytes))),
};

/** The files ship with the app, so no other host is contacted. */
export function loadOutlines(detail: Detail): Promise<Outlines> {
  return load(detail === "fine" ? fineUrl : coarseUrl, AtlasLoader);
}
