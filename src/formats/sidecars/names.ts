// Which files belong to which, by their paths alone. It serves those who have a list of files: zips, drives and folders.

const PICTURE_EXTENSIONS = ["png", "jpg", "jpeg"];
/** The extensions of the rasters that have files beside them. */
const OWNER_EXTENSIONS = ["tif", "tiff", "jp2", ...PICTURE_EXTENSIONS];
/** What is added to a raster's whole name. */
const SUFFIXES = [".aux.xml", ".ovr", ".ovr.ovr", ".msk", ".msk.ovr"];
const PLACING_FILE = /w$|\.(wld|aux\.xml)$/i;

const splitExtension = (path: string): string[] => /^(.*)\.([^./]*)$/s.exec(path)?.slice(1) ?? [path, ""];
const spellBothWays = (endings: string[]): string[] => endings.flatMap((end) => [end, end.toUpperCase()]);

/** Returns the paths at which the files beside a raster may be. There are none for a format that has no such files. */
export function listSidecarPaths(path: string): string[] {
  const [stem, given] = splitExtension(path);
  const extension = given.toLowerCase();
  if (!OWNER_EXTENSIONS.includes(extension)) return [];
  const worldExtensions = [`${extension[0]}${extension.at(-1)}w`, `${extension}w`, "wld"];
  if (extension.startsWith("jp") && extension.endsWith("g")) worldExtensions.push("jpw");
  return [
    ...listOwnSidecarPaths(path),
    ...spellBothWays([...worldExtensions, "prj", "rpb", "tab"]).map((end) => `${stem}.${end}`),
  ];
}

/** Returns the paths at which a file's `.aux.xml`, overviews and mask may be. No other file can share those. */
export function listOwnSidecarPaths(path: string): string[] {
  return spellBothWays(SUFFIXES).map((suffix) => path + suffix);
}

/** Returns the paths of the rasters that a file could belong to. */
export function listOwnerPaths(path: string): string[] {
  const [stem] = splitExtension(path);
  const candidates = [
    ...SUFFIXES.map((suffix) => path.slice(0, -suffix.length)),
    ...spellBothWays(OWNER_EXTENSIONS).map((extension) => `${stem}.${extension}`),
  ];
  return [...new Set(candidates)].filter((owner) => listSidecarPaths(owner).includes(path));
}

/** Tells whether a path is that of a PNG or a JPEG which has a world file or an `.aux.xml` file among `paths`. */
export function isPlacedPicture(path: string, paths: ReadonlySet<string>): boolean {
  const isPicture = PICTURE_EXTENSIONS.includes(splitExtension(path)[1].toLowerCase());
  return isPicture && listSidecarPaths(path).some((sidecar) => PLACING_FILE.test(sidecar) && paths.has(sidecar));
}
