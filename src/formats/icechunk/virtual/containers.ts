import { RasterLensError } from "../../../model/error.js";
import { getProtocol } from "../../../store/address.js";
import type { BucketOptions } from "../../../store/http/buckets.js";

/** An entry of a repository's configuration that says where the files under some URL are. */
export interface VirtualChunkContainer extends BucketOptions {
  /** The name by which a `vcc://` location refers to it. */
  readonly name?: string;
  readonly urlPrefix: string;
  /** The kind of service, such as `s3`, `s3_compatible`, `tigris` or `azure`. */
  readonly service: string;
}

/** The protocols of locations in buckets, each with the one that rasterlens reads it by. */
const BUCKET_PROTOCOLS = new Map(
  Object.entries({ s3: "s3", tigris: "s3", gs: "gs", gcs: "gs", az: "az", azure: "az", abfs: "az" }),
);
const TIGRIS_ENDPOINT = "https://t3.storage.dev";

/** Returns whether a location can be read only with the settings of its container. */
export function needsContainer(location: string): boolean {
  return /^(vcc|s3|tigris|az|azure|abfs):/i.test(location);
}

/** Returns a location such as `vcc://NAME/PATH` as the whole URL that it stands for, and any other as it is. */
function expandLocation(location: string, containers: readonly VirtualChunkContainer[]): string {
  const [, name, path] = /^vcc:\/\/([^/]*)\/?(.*)$/is.exec(location) ?? [];
  if (name === undefined) return location;
  const container = containers.find((candidate) => candidate.name === name);
  if (container) return container.urlPrefix.replace(/\/?$/, "/") + path;
  const fault = `A virtual chunk is in the container "${name}", which the repository's configuration does not have.`;
  throw new RasterLensError("not-found", `${fault} Add the container, and save the configuration.`);
}

/**
 * Returns the address to read a virtual chunk's location from. For a bucket, its query holds the region, the endpoint
 * or the account that the location's container gives. `repositoryAddress` is the address that the user gave.
 */
export function resolveLocation(
  location: string,
  containers: readonly VirtualChunkContainer[],
  repositoryAddress = "",
): string {
  const url = expandLocation(location, containers);
  const givenProtocol = getProtocol(url);
  if (givenProtocol === undefined) throw new Error("the location of a virtual chunk is not a URL");
  // A bucket's key ends at a query, so a location cannot bring settings of its own.
  const [, bucket = "", key = ""] = /^[^:]*:\/\/([^/?#]*)([^?#]*)/.exec(url) ?? [];
  if (givenProtocol !== "file" && /\/(\.|%2e){1,2}(\/|$)/i.test(key)) {
    const fault = `A virtual chunk is in ${bucket}${key}, which no web request can name, as it has "." or ".." in it.`;
    throw new RasterLensError("unsupported", `${fault} Copy the file to another key.`);
  }
  const protocol = BUCKET_PROTOCOLS.get(givenProtocol);
  if (protocol === undefined) return url;

  const [container] = containers
    .filter(({ urlPrefix }) => url.startsWith(urlPrefix))
    .sort((a, b) => b.urlPrefix.length - a.urlPrefix.length);
  const { region, account, service = givenProtocol } = container ?? {};
  let endpoint = container?.endpoint ?? (service === "tigris" ? TIGRIS_ENDPOINT : undefined);
  // Another bucket inherits the endpoint in the repository's address, which is wrong if its container is at AWS.
  const isElsewhere = /[?&]endpoint=/.test(repositoryAddress) && !repositoryAddress.includes(`://${bucket}/`);
  if (container?.service === "s3" && isElsewhere) endpoint ??= `https://s3.${region ?? "us-east-1"}.amazonaws.com`;

  const settings = Object.entries({ region, endpoint, account }).flatMap(([name, value]) =>
    value ? [[name, value]] : [],
  );
  const query = settings.length > 0 ? `?${new URLSearchParams(settings)}` : "";
  // The address of a bucket keeps only the escapes that are in upper case.
  return `${protocol}://${bucket}${key.replace(/%[\da-f]{2}/g, (escaped) => escaped.toUpperCase())}${query}`;
}
