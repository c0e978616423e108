import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { save, saveCsv, writeOcean } from "../support/figures.js";
import { cubeValue, writeCube } from "../support/made-data.js";
import { LARGE, useViewer } from "../support/viewer.js";
import { python } from "./python.js";

requireSystem("ffprobe -version", "ffmpeg");
const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));
writeOcean(join(viewer.made, "ocean.zarr"));

test.each(["depth", "time"])(
  "a section against %s follows PROJ's great circle through xarray's nearest cells",
  async (along) => {
    const line = "162.3,24.1,-163.2,55.7";
    const keys = `tidx=1&sel.depth=3&panel=transect&transect.line=${line}&transect.along=${along}`;
    const page = await viewer.open(`url=DATA/made/ocean.zarr&${keys}`, { viewport: LARGE });
    const rows = await saveCsv(page);
    const answers = python("transect_answers.py", join(viewer.made, "ocean.zarr"), await save(page, "Save CSV"), line);
    expect(Number(rows.at(-1).distance_km)).toBeCloseTo(answers.kilometres, 5);
    expect(rows.map(({ lon, lat, value }) => [Number(lon), Number(lat), value ? Number(value) : null])).toEqual(
      answers.rows.map(([lon, lat, value]) => [
        expect.closeTo(lon, 6),
        expect.closeTo(lat, 6),
        value && expect.closeTo(value, 4),
      ]),
    );
  },
);

test.each([
  ["mp4", /mp4/],
  ["webm", /webm/],
  ["gif", /gif/],
])(
  "ffmpeg finds each slice of a run in a .%s, in order, with one colour range and its own date",
  async (format, container) => {
    const keys = `figure.format=${format}&figure.pixels=640&figure.from=1&speed=2`;
    const page = await viewer.open(
      `url=DATA/made/cube.zarr&cmap=gray&range=0,127.5&basemap=none&panel=figure&${keys}`,
      { viewport: LARGE },
    );
    const path = await save(page, "Save the video");
    const probe = JSON.parse(
      execFileSync("ffprobe", ["-v", "error", "-show_streams", "-show_format", "-of", "json", path]),
    );
    const [{ width, height }] = probe.streams;
    expect([width, probe.format.format_name, Number(probe.format.duration)]).toEqual([
      640,
      expect.stringMatching(container),
      2.5,
    ]);

    const decode = ["-v", "error", "-i", path, "-fps_mode", "passthrough", "-pix_fmt", "gray", "-f", "rawvideo", "-"];
    const pixels = execFileSync("ffmpeg", decode, { maxBuffer: 2 ** 26 });
    const frames = Array.from({ length: pixels.length / (width * height) }, (_, at) =>
      pixels.subarray(at * width * height),
    );
    expect(frames.map((frame) => frame[width * (height / 2) + width / 2])).toEqual(
      [1, 2, 3, 4, 5].map((time) => expect.toSatisfy((grey) => Math.abs(grey - 2 * cubeValue("heat", time)) <= 4)),
    );
    // The heading is in the top 22 rows. Slices 2 and 3 have the same date, and the others each have their own.
    const hasNewHeading = (frame, at) =>
      frame.subarray(0, 22 * width).some((grey, pixel) => Math.abs(grey - frames[at][pixel]) > 90);
    expect(frames.slice(1).map(hasNewHeading)).toEqual([true, false, true, true]);
  },
);
