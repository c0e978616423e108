import type { Command } from "../command.js";
import { consentFlags, sourceFlags, variableFlags } from "../flags/common.js";

const tableFlags = {
  options: { json: { type: "boolean" }, cost: { type: "boolean" } },
  help: `  --json            Print JSON instead of CSV. No data is null
  --cost            Only say what it would read, and what the data's chunking suits`,
} as const;

const flagGroups = [variableFlags, tableFlags, consentFlags, sourceFlags];
const sharedOptions = Object.assign({}, ...flagGroups.map(({ options }) => options));
const sharedHelp = flagGroups.map(({ help }) => help).join("\n");

const pointCommand: Command = {
  help: `rasterlens point SRC (--at LON,LAT | --points FILE) [--var NAME] [--expr E] [--json]
Prints the physical values at a place: a time series, a depth profile or a spectrum.

  SRC               A path, or an https://, s3://, gs:// or az:// address. Several are one time series
  --at LON,LAT      WGS 84 degrees, longitude first. May be repeated
  --points FILE     Points in CSV or any format of stats --zones: a path, a URL, or - for standard input
  --name-by KEY     The column or the property that names a point. By default its name or id, if it has one
${sharedHelp}

There is a row for each place and slice: lon, lat, the slice's labels, and the value of the cell there.
Where the file leaves it open, name the layer, the coordinate system or the columns after its name:
'sites.gpkg#layer=wells', 'sites.csv#x=E&y=N&crs=EPSG:2056'.

  rasterlens point winds.zarr --at -30,45 --expr 'hypot(u, v)' > speed.csv
  rasterlens point ocean.tif --at -30,45 --sel time=0
  rasterlens point sst.zarr --points buoys.csv`,
  positionals: ["SRC"],
  options: {
    at: { type: "string", multiple: true },
    points: { type: "string" },
    "name-by": { type: "string" },
    ...sharedOptions,
  },
  run: async (sources, flags) => (await import("./run-analysis.js")).runPoint(sources, flags),
};

const statsCommand: Command = {
  help: `rasterlens stats SRC [--var NAME] [--zones FILE] [--expr E] [--json]
Prints statistics for each zone and slice.

  SRC               A path, or an https://, s3://, gs:// or az:// address. Several are one time series
  --zones FILE      Polygons in GeoJSON, a shapefile (or its zip), GeoPackage, KML, KMZ or FlatGeobuf: a path,
                    a URL, or - for standard input. By default, all of the data is one zone
  --name-by KEY     The property that names a zone. By default its name, else its id, else its index
  --percentiles P   Add percentiles, such as 5,50,95. They are exact, which may take more than one reading
  --classes         Add the share of the zone that each value has
  --level N         Read an overview. By default 0, which is full resolution
${sharedHelp}

A cell counts by the share of it that the zone covers: count is the sum of those shares, and sum that
of the values times them. mean, std, percentiles and shares are also weighted by each cell's true
area. area is in square metres. Cells with no data are left out.

Where the file leaves it open, name the layer or the coordinate system after its name:
'farm.gpkg#layer=fields', 'fields.shp#crs=EPSG:32633'.

  rasterlens stats scene.tif --expr ndvi --zones fields.geojson --percentiles 50
  rasterlens stats sst.zarr --zones seas.geojson --sel time=2020/2022 --json`,
  positionals: ["SRC"],
  options: {
    zones: { type: "string" },
    "name-by": { type: "string" },
    percentiles: { type: "string" },
    classes: { type: "boolean" },
    level: { type: "string" },
    ...sharedOptions,
  },
  run: async (sources, flags) => (await import("./run-analysis.js")).runStats(sources, flags),
};

/** The `point` and `stats` commands. Their code is in run-analysis.ts, which loads on first use. */
export const analysisCommands: Record<string, Command> = { point: pointCommand, stats: statsCommand };
