import { hasCode } from "../model/error.js";

/**
 * Works out where a raster lies. Georeferencing that cannot be followed is never guessed at: the raster opens in
 * pixel space, and `notices` gets the reason.
 */
export async function placed<T>(notices: string[], place: () => Promise<T | undefined>): Promise<T | undefined> {
  try {
    return await place();
  } catch (error) {
    if (!hasCode(error, "unsupported")) throw error;
    notices.push(`${error.message} The data is in pixel space, not on the Earth.`);
    return undefined;
  }
}
