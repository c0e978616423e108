import { expect, test } from "vitest";
import { createProjection } from "../../src/crs/create-projection.js";
import { WGS84_DATUM } from "../../src/crs/definition.js";

// The answers are those of PROJ 9.8 on WGS 84. They include places far outside each zone, and one beyond the pole.
test.each([
  ["+proj=utm +zone=33", 12.5, 45.5, 304683.997745, 5041536.722051],
  ["+proj=utm +zone=33", 7, -33.25, -246182.391391, -3707677.857437],
  ["+proj=utm +zone=33", 45, 70, 1604379.118198, 8045421.624266],
  ["+proj=utm +zone=33", 65, -5, 6907730.963963, -860765.299617],
  ["+proj=utm +zone=33", 135, 84, 1080655.238401, 10333821.198553],
  ["+proj=utm +zone=1 +south", -179.5, 45.5, 304683.997745, 15041536.722051],
  ["+proj=utm +zone=1 +south", -185, -33.25, -246182.391391, 6292322.142563],
  [
    "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000",
    -2.5,
    45.5,
    360936.557916,
    -488838.19908,
  ],
  [
    "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000",
    -8,
    -33.25,
    -159319.641946,
    -9222562.785835,
  ],
  ["+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000", 30, 70, 1571911.135985, 2556100.49583],
  ["+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000", 50, -5, 7157750.702395, -6426305.349152],
  ["+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000", 120, 84, 968538.233333, 4826428.549781],
  ["+proj=merc +R=6378137", -2.5, 45.5, -278298.726983, 5700582.732404],
  ["+proj=merc +R=6378137", -8, -33.25, -890555.926346, -3928534.490427],
  ["+proj=merc +R=6378137", 30, 70, 3339584.723798, 11068715.659379],
  ["+proj=merc +R=6378137", 50, -5, 5565974.539664, -557305.257275],
  ["+proj=merc +R=6378137", 120, 84, 13358338.895193, 18807214.096748],
])("%s projects %f, %f to within 0.1 mm of PROJ, and back", async (parameters, lon, lat, x, y) => {
  const { forward, inverse } = await createProjection(parameters, WGS84_DATUM);
  expect(forward([lon, lat])).toEqual([expect.closeTo(x, 3.7), expect.closeTo(y, 3.7)]);
  expect(inverse([x, y])).toEqual([expect.closeTo(lon < -180 ? lon + 360 : lon, 7), expect.closeTo(lat, 7)]);
});

test.each([
  ["+proj=utm +zone=33", [105, 0]],
  ["+proj=utm +zone=33", [15, 91]],
  ["+proj=utm +zone=33", [Number.NaN, 0]],
  ["+proj=merc +R=6378137", [0, 90]],
])("%s has no place for %j", async (parameters, lonLat) => {
  expect((await createProjection(parameters, WGS84_DATUM)).forward(lonLat)).toBeNull();
});
