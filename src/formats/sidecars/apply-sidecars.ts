import { toStored } from "../../model/data-type.js";
import { getErrorMessage, isAbort, reportAsCorrupt } from "../../model/error.js";
import type { GdalDataset } from "../tiff/dataset.js";
import { createGdalMetadata } from "../tiff/ifd/gdal-metadata.js";
import { type ExternalImages, openMask, openMaskOverviews, openOverviews } from "./external-images.js";
import type { Sidecars } from "./find-sidecars.js";
import { chooseGeoreference } from "./georeference.js";
import type { Pam } from "./pam.js";
import { parseWorldFile } from "./world-file.js";

/** Returns a dataset with the metadata of its `.aux.xml` file, which takes precedence over its own. */
function applyPamMetadata(dataset: GdalDataset, pam: Pam): GdalDataset {
  const { images, metadata, colors } = dataset;
  const nodata = dataset.nodata.map((own, band) => {
    const stated = pam.nodata.get(band);
    return stated === undefined ? own : toStored(images[0].dataType, stated);
  });
  // GDAL fills the blocks that a sparse file leaves out with the nodata value.
  const fill = new Set(nodata).size === 1 ? nodata[0] : undefined;
  return {
    ...dataset,
    images: images.map((image) => ({ ...image, fill: fill ?? image.fill })),
    metadata: createGdalMetadata([...metadata.listItems(), ...pam.items]),
    nodata,
    colors: { ...colors, palette: pam.palette ?? colors.palette },
    readClasses: pam.classes.length > 0 ? async () => pam.classes : dataset.readClasses,
  };
}

/** Returns a dataset as the files beside it amend it. One that cannot be read is left out, with a notice. */
export async function applySidecars(
  original: GdalDataset,
  sidecars: Sidecars,
  { prefersWorldFile }: { readonly prefersWorldFile?: boolean },
  signal?: AbortSignal,
): Promise<GdalDataset> {
  const [full] = original.images;
  const notices = [...original.notices, ...sidecars.notices];
  const usedNames: string[] = [];

  async function tryRead<File extends { name: string }, T>(
    file: File | undefined,
    read: (file: File) => T | Promise<T>,
  ): Promise<T | undefined> {
    if (!file) return undefined;
    try {
      const result = await reportAsCorrupt(file.name, async () => read(file));
      usedNames.push(file.name);
      return result;
    } catch (error) {
      if (isAbort(error)) throw error;
      notices.push(`${getErrorMessage(error)} The raster is read without it.`);
      return undefined;
    }
  }

  const parsePam = sidecars.auxXml && (await import("./pam.js")).parsePam;
  const [pam, worldTransform, rpc, ...external] = await Promise.all([
    tryRead(sidecars.auxXml, ({ text }) => parsePam?.(text, full.shape[0])),
    tryRead(sidecars.worldFile, ({ text }) => parseWorldFile(text)),
    tryRead(sidecars.rpcFile, async ({ text }) => (await import("../rpc/rpc-files.js")).parseRpcFile(text)),
    ...sidecars.overviews.map((overviews) => tryRead(overviews, (file) => openOverviews(file, full, signal))),
    tryRead(sidecars.mask, (file) => openMask(file, full, signal)),
    tryRead(sidecars.mask && sidecars.maskOverviews, (file) => openMaskOverviews(file, signal)),
  ]);
  const parts = [original, ...external].filter((part): part is ExternalImages => part !== undefined);
  const stated = { pam, worldTransform, prj: sidecars.prj, prefersWorldFile };
  const georeference = await chooseGeoreference(original, stated, notices);
  const joined: GdalDataset = {
    ...original,
    images: parts.flatMap(({ images }) => images),
    masks: parts.flatMap(({ masks }) => masks),
    georeference: { ...georeference, rpc: rpc ?? original.georeference.rpc },
    notices,
    async readDetails(metadata, laterSignal) {
      const details = await original.readDetails(metadata, laterSignal);
      const names = [...usedNames, ...(sidecars.prj ? [sidecars.prj.name] : [])].sort();
      return { ...details, attributes: [["Files beside it", names.join(", ") || "none"], ...details.attributes] };
    },
  };
  return pam ? applyPamMetadata(joined, pam) : joined;
}
