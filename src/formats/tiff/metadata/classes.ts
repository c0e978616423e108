import { parseFlagClasses, type ValueClass } from "../../../model/classes.js";
import type { GdalMetadata } from "../ifd/gdal-metadata.js";

/** Returns the names of a raster's values, from CF flags or from an attribute table in its metadata. */
export async function readEmbeddedClasses(metadata: GdalMetadata): Promise<ValueClass[]> {
  const flags = parseFlagClasses((name) => metadata.getItem(name, 0) ?? metadata.getItem(name));
  const [table] = /<GDALRasterAttributeTable.*?<\/GDALRasterAttributeTable>/s.exec(metadata.xml) ?? [];
  if (!table) return flags;
  return [...flags, ...(await import("../../sidecars/pam-classes.js")).parseEmbeddedTable(table)];
}
