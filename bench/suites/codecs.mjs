import { launch } from "../../test/support/launch.js";
import { DATA, expected, scene } from "../support/datasets.mjs";
import { startLink } from "../support/link.mjs";
import { PAGES, peerPage } from "../support/peer-pages.mjs";
import { compete, ours, printTable, ratio, spread, target } from "../support/tables.mjs";

const SIDE = 4096;
/** Each codec, with its Compression tag, the peer that the target names, and the target. */
const CODECS = [
  ["LZW", 5, "geotiff", "≥ 4"],
  ["Zstd", 50_000, "geotiff", "≥ 1.5"],
  ["Deflate", 8, "DecompressionStream", "≥ 2.5"],
];

export async function run(options) {
  const path = await peerPage("codecs");
  const link = await startLink({ pages: PAGES, data: DATA }, { latencyMs: 0, bytesPerMs: Infinity });
  const browser = await launch();
  const [all, targets] = [[], []];
  try {
    const page = await browser.newPage();
    await page.goto(`${link.urls.pages}/${path}`);
    for (const [codec, compression, peer, bound] of CODECS) {
      const data = scene(SIDE, codec.toUpperCase());
      const { tiles, tileDigests } = expected("window", data, { left: 0, top: 0, side: SIDE });
      const by = (name) => async () => {
        const task = { name, compression, tiles, url: `${link.urls.data}/${data}` };
        const { ms, digests } = await page.evaluate((sent) => window.decode(sent), task);
        if (String(digests) !== String(tileDigests)) throw new Error(`Its ${codec} tiles are wrong.`);
        return { ms, speed: (2 * SIDE ** 2) / 1000 / ms };
      };
      const rows = await compete({ rasterlens: by("rasterlens"), geotiff: by("geotiff"), [peer]: by(peer) }, options);
      all.push(...rows.map((row) => ({ ...row, codec })));
      const peerRow = rows.find(({ name }) => name === peer);
      const speedUp = ratio(ours(rows), peerRow, "speed");
      targets.push(target(`${codec} decoding in a worker`, speedUp, bound, `× ${peer}'s speed`));
    }
  } finally {
    await Promise.all([browser.close(), link.close()]);
  }
  const columns = { Codec: ({ codec }) => codec, "": ({ name }) => name, "MB/s": (row) => spread(row, "speed") };
  printTable("Decoding 64 tiles in a worker", columns, all);
  return targets;
}
