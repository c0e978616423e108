import { PNG } from "pngjs";
import { greyOf } from "../../support/viewer.js";

/** The Python keys with which a pixel's grey is its cell's value. */
export const AS_GREY = 'cmap="gray", range=(0, 255), basemap="none", ui=False, view="mercator"';

const toMercatorY = (lat) => Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI);

/** Gives the position of a place within a map's box, for a camera of zoom, latitude and longitude in Web Mercator. */
export function locate({ width, height }, [zoom, centreLat, centreLon], lon, lat) {
  const world = 512 * 2 ** zoom;
  return {
    x: width / 2 + (world * (lon - centreLon)) / 360,
    y: height / 2 - world * (toMercatorY(lat) - toMercatorY(centreLat)),
  };
}

/** Takes a screenshot of a map, and gives the grey at each of some places, or 0 where the page's ground shows. */
export async function readGreys(map, camera, places) {
  const picture = PNG.sync.read(await map.screenshot());
  return places.map(([lon, lat]) => {
    const { x, y } = locate(picture, camera, lon, lat);
    const start = 4 * (Math.floor(y) * picture.width + Math.floor(x));
    return greyOf(picture.data.subarray(start, start + 3));
  });
}
