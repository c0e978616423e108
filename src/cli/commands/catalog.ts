import type { Command } from "../command.js";
import { consentFlags, sourceFlags, variableFlags } from "../flags/common.js";
import { outputFlags } from "../flags/export-output.js";
import { indexSearchFlags } from "../flags/index-search.js";

const queryFlags = {
  options: {
    bbox: { type: "string" },
    datetime: { type: "string" },
    collections: { type: "string", multiple: true },
    ids: { type: "string", multiple: true },
    cloud: { type: "string" },
    where: { type: "string", multiple: true },
  },
  help: `  --bbox W,S,E,N    An area, in WGS 84 degrees
  --datetime A/B    Dates: 2024-06-01/2024-08-31, 2024-06, or 2024-06-01T10:00:00Z/..
  --collections A,B
  --ids A,B
  --cloud PERCENT   At most so much cloud cover
  --where TEST      On a property: 'gsd<=10', platform=a,b or 'id~S2A*'. May be repeated`,
} as const;

const CATALOG_HELP = `CATALOG is a STAC catalog, collection, item, ItemCollection or API, a stac-geoparquet file, an
eo3 document, or the --db of an index.`;

const { duplicates: _, ...indexFilters } = indexSearchFlags.options;
const { var: __, ...derivingFlags } = variableFlags.options;
const removeFlagHelp = (help: string, flag: string): string =>
  help.replace(new RegExp(`^  --${flag} .*\\n?`, "m"), "").trimEnd();

const searchCommand: Command = {
  help: `rasterlens search CATALOG [--bbox W,S,E,N] [--datetime A/B] [--json]
Finds scenes and files by place, time and properties.

${CATALOG_HELP}

${queryFlags.help}
  --sort A,-B       By these fields, with a dash for descending: -datetime, eo:cloud_cover
  --limit N         At most so many
  --fields A,B      Only these properties; and assets or links, if they are named
  --count           How many there are
  --extent          The area and the dates that they cover
  --count-by WHAT   How many there are for each year, month or day, or each value of a field
  --list-collections
                    The id and the title of every collection, in place of a search
  --archived        Archived items, in place of the others
  --json            A STAC ItemCollection; or the counts or the extent as JSON
${removeFlagHelp(sourceFlags.help, "crs")}

${indexSearchFlags.help}`,
  positionals: ["CATALOG"],
  options: {
    ...queryFlags.options,
    ...indexSearchFlags.options,
    header: sourceFlags.options.header,
    sort: { type: "string" },
    limit: { type: "string" },
    fields: { type: "string" },
    count: { type: "boolean" },
    extent: { type: "boolean" },
    "count-by": { type: "string" },
    "list-collections": { type: "boolean" },
    archived: { type: "boolean" },
    json: { type: "boolean" },
  },
  run: async ([address], flags) => (await import("./run-search.js")).runSearch(address, flags),
};

const stackCommand: Command = {
  help: `rasterlens stack CATALOG OUT --bbox W,S,E,N [--datetime A/B] [--expr E]
Writes the scenes of a search as one cube, with a mosaic for each day.

${CATALOG_HELP}
An OUT that ends in .tif is a multidimensional COG. With no --bbox, it holds all of every scene.

${queryFlags.help}
  --assets A,B      The bands or assets to take. By default, all that hold data
  --projection CRS  The cube's coordinate system. By default, that of most scenes
  --resolution N    The side of a cell, in that system's unit. By default, the finest band's
  --scaling S       The catalog's scale and offset: on (the default), scale, or off
  --group G         A slice for each day (the default), or for each time
  --dry-run         Write nothing, but print the dates, the bands and the grid as JSON
${removeFlagHelp(variableFlags.help, "var")}
${outputFlags.help}
${sourceFlags.help}
${consentFlags.help}

${removeFlagHelp(indexSearchFlags.help, "duplicates")}`,
  positionals: ["CATALOG", "OUT"],
  options: {
    ...queryFlags.options,
    ...indexFilters,
    ...derivingFlags,
    ...outputFlags.options,
    ...sourceFlags.options,
    ...consentFlags.options,
    assets: { type: "string" },
    projection: { type: "string" },
    resolution: { type: "string" },
    scaling: { type: "string" },
    group: { type: "string" },
    "dry-run": { type: "boolean" },
  },
  run: async ([address, out], flags) => (await import("./run-stack.js")).runStack(address, out, flags),
};

/** The `search` and `stack` commands. Their code is in run-search.ts and run-stack.ts, which load on first use. */
export const catalogCommands: Record<string, Command> = { search: searchCommand, stack: stackCommand };
