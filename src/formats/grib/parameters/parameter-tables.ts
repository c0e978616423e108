// Looks parameters up in the tables that scripts/generate/grib/make-parameter-tables.py makes from ecCodes' and NCEP's.
import { readGzippedText } from "../../../array/gzipped-text.js";
import { CENTRES, isEcmwf, type Product, type ProductOrigin, roundAsInIndex } from "../fields/product.js";
import { HOUR } from "../fields/time.js";

/** A parameter, as ecCodes and cfgrib describe it. */
export interface GribParameter {
  /** cfgrib's name for the variable, which is ecCodes' `cfVarName`. */
  readonly name: string;
  readonly shortName: string;
  readonly longName: string;
  readonly units?: string;
  readonly standardName?: string;
  readonly paramId?: number;
  /** What a field must be, beside its code, to have these names and this unit, as in "qualifier=prob_gt_10". */
  readonly conditions: readonly string[];
}

interface TableRow extends GribParameter {
  readonly priority: number;
}

/** The rows of a table by the parameter's code, best first. */
type ParameterTable = ReadonlyMap<string, readonly TableRow[]>;

const tableLoaders = {
  "grib1-wmo": () => import("./tables/grib1-wmo.tsv?gzip"),
  "grib1-ecmwf": () => import("./tables/grib1-ecmwf.tsv?gzip"),
  "grib1-jma": () => import("./tables/grib1-jma.tsv?gzip"),
  "grib2-wmo": () => import("./tables/grib2-wmo.tsv?gzip"),
  "grib2-ecmwf": () => import("./tables/grib2-ecmwf.tsv?gzip"),
  "grib2-ncep": () => import("./tables/grib2-ncep.tsv?gzip"),
  "grib2-ndfd": () => import("./tables/grib2-ndfd.tsv?gzip"),
  "grib2-mrms": () => import("./tables/grib2-mrms.tsv?gzip"),
};
type TableName = keyof typeof tableLoaders;

const GRIB2_LOCAL_TABLES: Record<number, TableName[] | undefined> = {
  [CENTRES.ncep]: ["grib2-ncep"],
  [CENTRES.nws]: ["grib2-ndfd", "grib2-ncep"],
  [CENTRES.noaaLaboratory]: ["grib2-ncep"],
  [CENTRES.mrms]: ["grib2-mrms"],
};
/** ECMWF puts its GRIB1 tables in this GRIB2 discipline, with the table's number as the category. */
const ECMWF_DISCIPLINE = "192.";

/** The first of the GRIB1 tables that a centre may define for itself. */
const ECMWF_MAIN_TABLE = 128;

const loadedTables = new Map<TableName, ParameterTable>();

function parseTable(text: string): ParameterTable {
  const table = new Map<string, TableRow[]>();
  for (const line of text.trimEnd().split("\n")) {
    const [code, conditions, priority, name, longName, units, paramId, shortName, standardName] = line.split("\t");
    const rows = table.get(code) ?? [];
    table.set(code, rows);
    rows.push({
      conditions: conditions ? conditions.split(" ") : [],
      priority: Number(priority),
      name,
      shortName: shortName || name,
      longName,
      units: units || undefined,
      standardName,
      paramId: Number(paramId) || undefined,
    });
  }
  return table;
}

async function loadTable(name: TableName): Promise<ParameterTable> {
  const text = loadedTables.has(name) ? "" : await readGzippedText(tableLoaders[name]());
  const table = loadedTables.get(name) ?? parseTable(text);
  loadedTables.set(name, table);
  return table;
}

/** Returns the tables to search. Between rows of equal priority, that of the earlier table wins, as in ecCodes. */
function chooseTables(origin: ProductOrigin, code: string): TableName[] {
  if (origin.edition === 2) {
    if (!isEcmwf(origin)) return ["grib2-wmo", ...(GRIB2_LOCAL_TABLES[origin.centre] ?? [])];
    return code.startsWith(ECMWF_DISCIPLINE) ? ["grib1-ecmwf"] : ["grib2-wmo", "grib2-ecmwf"];
  }
  const table = Number.parseInt(code, 10);
  // Many centres use ECMWF's main table. The same number means something else to NCEP and to Sweden's service.
  const borrowsTable = table === ECMWF_MAIN_TABLE && ![CENTRES.ncep, CENTRES.smhi].some((one) => one === origin.centre);
  if (borrowsTable || (isEcmwf(origin) && table >= ECMWF_MAIN_TABLE)) return ["grib1-ecmwf"];
  return origin.centre === CENTRES.jma ? ["grib1-wmo", "grib1-jma"] : ["grib1-wmo"];
}

/** Returns what the conditions of a table's row are compared with. */
function listFacts({ surfaces, statistic, process, constituent, qualifier, startTime, validTime }: Product): string[] {
  const [value, value2] = surfaces.map((surface) => surface.value && roundAsInIndex(surface.value));
  const hours = statistic === undefined ? undefined : (validTime - startTime) / HOUR;
  const [surface, surface2] = surfaces.map(({ type }) => type);
  const facts = { surface, surface2, value, value2, statistic, hours, process, constituent, qualifier };
  return Object.entries(facts).map(([name, fact]) => `${name}=${fact ?? ""}`);
}

/** Returns the parameter of a product. One that is in no table is named by its numbers, as in `param_0_1_250`. */
export async function findParameter(product: Product): Promise<GribParameter> {
  const { code, edition, centre } = product;
  const tables = await Promise.all(chooseTables(product, code).map(loadTable));
  const facts = listFacts(product);
  const tableCode = edition === 2 && isEcmwf(product) ? code.replace(/^192\./, "") : code;
  const matches = tables.flatMap(
    (table) => table.get(tableCode)?.find(({ conditions }) => conditions.every((one) => facts.includes(one))) ?? [],
  );
  if (matches.length > 0) return matches.reduce((best, row) => (row.priority > best.priority ? row : best));
  const name = `param_${code.replaceAll(".", "_")}`;
  return { name, shortName: name, longName: `GRIB${edition} parameter ${code} of centre ${centre}`, conditions: [] };
}

/** Returns cfgrib's name for each of ecCodes' short names that stands for just one name in a centre's messages. */
export async function mapShortNames(origin: ProductOrigin): Promise<ReadonlyMap<string, string | undefined>> {
  const tables = await Promise.all(chooseTables(origin, origin.edition === 1 ? "128.1" : "0.0.0").map(loadTable));
  const names = new Map<string, string | undefined>();
  for (const { shortName, name, paramId } of tables.flatMap((table) => [...table.values()].flat())) {
    if (paramId) names.set(shortName, names.has(shortName) && names.get(shortName) !== name ? undefined : name);
  }
  return names;
}
