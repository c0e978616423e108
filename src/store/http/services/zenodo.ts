// Zenodo serves a file at /records/ID/files/NAME with no CORS headers, and at /api/records/ID/files/NAME/content with
// them. A source keeps the first address, whose name says what kind of file it is and which files lie beside it.

import { RasterLensError } from "../../../model/error.js";
import { asList, asObject, asText } from "../../../model/text/json.js";
import { discardResponse, type Transport } from "../transport.js";

/** The names of a record's files that may be opened. The others are its documentation, scripts and tables. */
const DATA_FILE = /\.(tiff?|jp2|nc4?|cdf|h5|hdf5?|he5|gri?b2?|zip|vrt)$/i;
const MAX_LISTED_FILES = 8;

/** Returns the name of a record's only file of data. If there is not just one, it throws an error that lists them. */
function findOnlyFile(record: URL, json: unknown): string {
  const { files } = asObject(json);
  const entries = Array.isArray(files) ? files : Object.values(asObject(asObject(files).entries));
  const all = asList(entries).flatMap((file) => asText(asObject(file).key) ?? []);
  const names = all.length === 1 ? all : all.filter((name) => DATA_FILE.test(name));
  if (names.length === 1) return names[0];
  const page = record.origin + record.pathname;
  if (names.length === 0) throw new RasterLensError("not-raster", `${page} has no public file that is a raster.`);
  const listed = names.slice(0, MAX_LISTED_FILES).join(", ") + (names.length > MAX_LISTED_FILES ? ", …" : "");
  throw new RasterLensError(
    "bad-url",
    `${page} has ${names.length} files (${listed}). Add /files/NAME to the address.`,
  );
}

/** Returns a transport that reads the files of Zenodo's records through its API. A record stands for its only file. */
export function withZenodoApi(send: Transport): Transport {
  let onlyFile: string | undefined;
  return async (url, init) => {
    const [, id, path] = /^\/records\/(\d+)(.*)$/s.exec(url.pathname) ?? [];
    if (!id) return send(url, init);
    const toUrl = (pathname: string): URL => new URL(pathname + url.search, url);
    if (!path && !onlyFile) {
      const record = await send(toUrl(`/api/records/${id}`), { ...init, method: "GET", headers: new Headers() });
      if (!record.ok) return record;
      onlyFile = `/files/${encodeURIComponent(findOnlyFile(url, await record.json()))}`;
    }
    const file = path || onlyFile;
    if (!file?.startsWith("/files/")) return new Response(null, { status: 404 });
    // The API may ignore Range. So where CORS does not apply, the plain address is tried first for a range.
    if (globalThis.origin === undefined && init.headers.has("range")) {
      const response = await send(toUrl(`/records/${id}${file}`), init);
      if (response.status !== 200 && response.status !== 404) return response;
      discardResponse(response);
    }
    return send(toUrl(`/api/records/${id}${file}/content`), init);
  };
}
