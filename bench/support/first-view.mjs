// The complete first view of a page, in rasterlens or a peer.
import { join } from "node:path";
import { DATA } from "./datasets.mjs";
import { visit } from "./in-browser.mjs";
import { floorOf, LINK, LINKS, startLink } from "./link.mjs";
import { addPreloading, PAGES, peerPage, widgetPage } from "./peer-pages.mjs";
import { pictureCheck } from "./pictures.mjs";
import { bestPeerRow, compete, kilobytes, ours, printTable, ratio, spread, target, whole } from "./tables.mjs";

export const APP = join(import.meta.dirname, "../../dist/app");
export const WIDGET = "rasterlens, as a widget";
/** Views as zoom, latitude and longitude, with the values that are black and white. */
export const VIEWS = {
  scene: { view: [8.5, 45.558, 14.421], range: [500, 4500] },
  zoom: { view: [12.42, 45.558, 14.421], range: [500, 4500] },
  cube: { view: [1, 0, 0], range: [240, 310], step: 0 },
};

export async function withHosts(use, speed = LINK) {
  const link = await startLink({ app: APP, pages: PAGES, data: DATA }, speed);
  return use(link).finally(() => link.close());
}

export function addressOf(link, page, data, { view, range, step }, keys = {}) {
  const all = { url: `${link.urls.data}/${data}`, map: view.join("/"), range, ...(step && { tidx: step }), ...keys };
  const own = { cmap: "gray", basemap: "none", ui: "none" };
  return `${page ? `${link.urls.pages}/${page}` : `${link.urls.app}/`}#${new URLSearchParams({ ...own, ...all })}`;
}

/** The pages that have been built and given their preloading, by name and data. */
const builtPages = new Map();
const pictureChecks = new Map();

/** Builds a page, and visits it once to learn which code it has to preload. */
async function preparePage(name, folder, getAddress) {
  if (name === "widget") return widgetPage();
  const page = await peerPage(name, folder);
  const rehearse = (link) =>
    visit(link, getAddress(link, page), ({ codeFiles, usesWebGl }) => addPreloading(page, codeFiles, usesWebGl));
  await withHosts(rehearse, LINKS.fast);
  return page;
}

/**
 * A contender that opens `data` in a page of bench/pages, or else in the app, and holds its picture to GDAL's. `next`
 * may go on in the same page, and add figures. If `data` is a copy in another format, the picture is that of its
 * `original`.
 */
export function viewer(link, { page, data, original = data, task, crs, next }) {
  const getAddress = (hosts, path) => addressOf(hosts, path, data, task, crs && { view: "native" });
  const [pageKey, pictureKey] = [`${page}-${data}`, JSON.stringify([original, task, crs])];
  return async () => {
    if (page && !builtPages.has(pageKey)) builtPages.set(pageKey, await preparePage(page, pageKey, getAddress));
    if (!pictureChecks.has(pictureKey)) pictureChecks.set(pictureKey, pictureCheck(original, { ...task, crs }));
    return visit(link, getAddress(link, builtPages.get(pageKey)), async (seen) => {
      pictureChecks.get(pictureKey)(seen.grey);
      if (process.env.TRACE) {
        for (const { host, path, range = "", bytes, asked, ended } of seen.log)
          console.error(whole(asked - seen.origin), whole(ended - seen.origin), host, path, range, bytes);
      }
      return { ...seen.first, ...(await next?.(seen)) };
    });
  };
}

export function printFirstViews(title, rows, speed = LINK) {
  const columns = {
    "": ({ name }) => name,
    ms: spread,
    // The page, its code, the header, and the blocks.
    "Floor, ms": ({ bytes, codeBytes }) => whole(floorOf(4, bytes + codeBytes, speed)),
    "Long tasks, ms": (row) => spread(row, "longTasksMs"),
    Requests: ({ requests }) => whole(requests),
    "Data, KB": ({ bytes }) => kilobytes(bytes),
    "Code, KB": ({ codeBytes }) => kilobytes(codeBytes),
  };
  printTable(title, columns, rows);
}

/** Runs the contenders that `listContenders` gives for a link, on each of the chosen links, and prints their tables. */
export async function compareFirstViews(title, options, listContenders) {
  const results = [];
  for (const speed of options.links) {
    const rows = await withHosts((link) => compete(listContenders(link, speed), options), speed);
    printFirstViews(`${title}: ${speed.label}`, rows, speed);
    results.push({ speed, rows });
  }
  return results;
}

/** The app has to keep to `bound` on the usual link. It has to lead on the others, and so has the widget on all. */
export function listFirstViewTargets(work, results, bound) {
  return results.flatMap(({ speed, rows }) => {
    const [peer, widget] = [bestPeerRow(rows), rows.find(({ name }) => name === WIDGET)];
    return [
      target(`${work}: ${speed.label}`, ratio(ours(rows), peer), speed === LINK ? bound : "< 1", "× the fastest peer"),
      target("The same, as a widget", ratio(widget, peer), "< 1", "× the fastest peer"),
    ];
  });
}
