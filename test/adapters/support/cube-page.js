// What the tests of Leaflet and OpenLayers share in order to show the made-up cube.
import { join } from "node:path";
import { beforeAll } from "vitest";
import { cubeValue, writeCube } from "../../support/made-data.js";
import { GREY, useMapPage } from "./map-page.js";

/** The page's colour where no layer has drawn. */
export const GROUND = [0, 0x33, 0x66];
/** With these props, all of the cube is white. */
export const WHITE = { range: [-2, -1] };
/** What `greys` gives for a time step of the cube. */
export const heat = (time) => Array(2).fill(cubeValue("heat", time));

/** Serves a page and the cube. `cube` gives a layer's props, and `openCube` opens the page with such a layer drawn. */
export function useCubePage(script) {
  const site = useMapPage(script);
  beforeAll(() => writeCube(join(site.made, "cube.zarr")));
  const cube = (props) => ({ src: `${site.data.url}/made/cube.zarr`, variable: "heat", ...GREY, ...props });
  async function openCube(props) {
    const page = await site.open();
    await page.evaluate((props) => addLayer(props), cube(props));
    return page;
  }
  return { site, cube, openCube };
}
