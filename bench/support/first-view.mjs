// The complete first view of a page, in rasterlens or a peer.
import { join } from "node:path";
import { DATA } from "./datasets.mjs";
import { visit } from "./in-browser.mjs";
import { floorOf, startLink } from "./link.mjs";
import { PAGES, peerPage } from "./peer-pages.mjs";
import { pictureCheck } from "./pictures.mjs";
import { kilobytes, printTable, spread, whole } from "./tables.mjs";

export const APP = join(import.meta.dirname, "../../dist/app");
/** Views as zoom, latitude and longitude, with the values that are black and white. */
export const VIEWS = {
  scene: { view: [8.5, 45.558, 14.421], range: [500, 4500] },
  zoom: { view: [12.42, 45.558, 14.421], range: [500, 4500] },
  cube: { view: [1, 0, 0], range: [240, 310], step: 0 },
};

export async function withHosts(use) {
  const link = await startLink({ app: APP, pages: PAGES, data: DATA });
  return use(link).finally(() => link.close());
}

export function addressOf(link, page, data, { view, range, step }, keys = {}) {
  const all = { url: `${link.urls.data}/${data}`, map: view.join("/"), range, ...(step && { tidx: step }), ...keys };
  const own = { cmap: "gray", basemap: "none", ui: "none" };
  return `${page ? `${link.urls.pages}/${page}` : `${link.urls.app}/`}#${new URLSearchParams({ ...own, ...all })}`;
}

/**
 * A contender that opens `data` in a peer's page, or else in the app, and holds its picture to GDAL's. `next` may go on
 * in the same page, and add figures. If `data` is a copy in another format, the picture is that of its `original`.
 */
export function viewer(link, { peer, data, original = data, task, crs, next }) {
  let ready;
  const prepare = async () => ({
    page: peer && (await peerPage(peer)),
    check: pictureCheck(original, { ...task, crs }),
  });
  return async () => {
    ready ??= await prepare();
    return visit(link, addressOf(link, ready.page, data, task, crs && { view: "native" }), async (seen) => {
      ready.check(seen.grey);
      if (process.env.TRACE) {
        for (const { host, path, range = "", bytes, asked, ended } of seen.log)
          console.error(whole(asked - seen.origin), whole(ended - seen.origin), host, path, range, bytes);
      }
      return { ...seen.first, ...(await next?.(seen)) };
    });
  };
}

export function printFirstViews(title, rows) {
  const columns = {
    "": ({ name }) => name,
    ms: spread,
    // The page, its code, the header, and the blocks.
    "Floor, ms": ({ bytes, codeBytes }) => whole(floorOf(4, bytes + codeBytes)),
    "Long tasks, ms": (row) => spread(row, "longTasksMs"),
    Requests: ({ requests }) => whole(requests),
    "Data, KB": ({ bytes }) => kilobytes(bytes),
    "Code, KB": ({ codeBytes }) => kilobytes(codeBytes),
  };
  printTable(title, columns, rows);
}
