import { hasCode, RasterLensError, reportAsCorrupt } from "../../model/error.js";
import { DEFAULT_VARIABLE_NAME, type Raster, type RasterLevel, type RasterSet } from "../../model/raster.js";
import type { Cache } from "../../store/cache.js";
import { getBaseName } from "../../store/store.js";
import { type FileTimes, readFileTimes } from "./file-times.js";
import type { Member } from "./names/members.js";
import { forEachMember, loadOnce, type SeriesFiles } from "./series-files.js";
import { createLayout, type SeriesLayout } from "./series-layout.js";

/** What a series keeps of its variable in one file. It leaves out the grid, which is the same in all of them. */
export interface FileVariable extends Pick<Raster, "encodingAt" | "notices"> {
  readonly member: Member;
  readonly times: FileTimes;
  /** The position of each dimension of the series among the file's own, or -1 if the file lacks it. */
  readonly axes: readonly number[];
  readonly levels: readonly Omit<RasterLevel, "grid">[];
}

/** One variable across the files of a series. */
export interface SeriesVariable {
  /** The variable in the first file, which gives the series its grid and its attributes. */
  readonly reference: Raster;
  readonly layout: SeriesLayout;
  /** The files in which the variable has been opened so far, with undefined for those that are absent. */
  readonly opened: ReadonlyMap<Member, FileVariable | undefined>;
  /** Opens the variable in one file, and checks that it fits with the first. */
  open(member: Member, signal?: AbortSignal): Promise<FileVariable | undefined>;
}

/** A file does not fit with the first of its series. */
class MisfitError extends RasterLensError {}

/** Tells whether a file has one variable with no name of its own: a plain TIFF, or a Zarr array named by its folder. */
function hasUnnamedVariable({ name }: Member, { names }: RasterSet): boolean {
  return names.length === 1 && (names[0] === DEFAULT_VARIABLE_NAME || getBaseName(name).startsWith(`${names[0]}.zarr`));
}

/** Opens a variable in the first file of a series, and returns the way to open it in the others. */
export async function openSeriesVariable(
  files: SeriesFiles,
  name: string | undefined,
  cache: Cache,
  signal?: AbortSignal,
): Promise<SeriesVariable> {
  const firstRasters = await files.openSamples(signal);
  const [firstMember] = files.members;
  const reference = await firstRasters.openRaster(name, signal);
  const firstTimes = await readFileTimes(reference, firstMember, signal);
  const layout = createLayout(reference, firstTimes);

  function keep(member: Member, raster: Raster, times: FileTimes): FileVariable {
    const { encodingAt, notices } = raster;
    const levels = raster.levels.map(({ values, mask }) => ({ values, mask }));
    return { member, times, axes: layout.mapAxes(raster), levels, encodingAt, notices };
  }

  async function openAndCompare(member: Member, loadSignal: AbortSignal): Promise<FileVariable | undefined> {
    const createMisfitError = (reason: string): RasterLensError =>
      new MisfitError("unsupported", `${member.name} does not fit in one series with ${firstMember.name}: ${reason}.`);
    const rasters = await files.open(member, loadSignal);
    if (!rasters) return undefined;
    // An unnamed variable goes with the only variable of another file, whatever that is called.
    const takesOnlyVariable =
      [firstRasters, rasters].every(({ names }) => names.length === 1) &&
      (hasUnnamedVariable(firstMember, firstRasters) || hasUnnamedVariable(member, rasters));
    const raster = await rasters
      .openRaster(takesOnlyVariable ? undefined : reference.name, loadSignal)
      .catch((error: unknown) => {
        throw hasCode(error, "not-found") ? createMisfitError(`it has no variable "${reference.name}"`) : error;
      });
    const times = await readFileTimes(raster, member, loadSignal);
    const difference = await layout.findDifference(raster, times, loadSignal);
    if (difference) throw createMisfitError(difference);
    return keep(member, raster, times);
  }

  const opened = new Map<Member, FileVariable | undefined>([[firstMember, keep(firstMember, reference, firstTimes)]]);
  const openOne = loadOnce(cache, opened, (member, loadSignal) =>
    reportAsCorrupt(member.name, () => openAndCompare(member, loadSignal)),
  );

  // Files are opened in any order, so the error for the first that does not fit means looking at those before it.
  const open: SeriesVariable["open"] = (member, openSignal) =>
    openOne(member, openSignal).catch(async (error: unknown) => {
      const { members } = files;
      if (error instanceof MisfitError)
        await forEachMember(members.slice(0, members.indexOf(member)), openOne, openSignal);
      throw error;
    });
  return { reference, layout, opened, open };
}
