import { normalizeAddress } from "../../formats/source-paths.js";
import { hasCode, RasterLensError } from "../../model/error.js";
import { getProtocol, parseHttpUrl, splitFragment } from "../../store/address.js";
import type { OpenRequest } from "../../worker/opened-source.js";

/** What the address of files from the user's own computer starts with. */
export const LOCAL_PREFIX = "local:";

/** The settings for reading a source that are no part of the view, and so never appear in a link. */
export interface SourceAccess {
  readonly headers?: Readonly<Record<string, string>>;
  /** The source whose host `headers` are meant for. It is the one that the page has set, wherever the user moves it. */
  readonly headersUrl?: string;
  /** The headers that the user has typed in, by the `url` of the source that they are for. */
  readonly typedHeaders?: ReadonlyMap<string, Readonly<Record<string, string>>>;
  /** The S3 access keys that the user has typed in, by the `url` of the source that they are for. */
  readonly s3Access?: ReadonlyMap<string | undefined, OpenRequest["s3Access"]>;
  readonly plugins: readonly string[];
  /** The files that the user has dropped or picked: for each `local:` address, its files by their paths. */
  readonly files?: ReadonlyMap<string, ReadonlyMap<string, Blob>>;
  /** Whether fetched bytes may be kept between visits. Only the viewer asks for that, since it can show and clear them. */
  readonly keepsBytes?: boolean;
  /** A change of this number makes the source open afresh. */
  readonly generation: number;
}

/**
 * Adds advice to a "not found" error for an address that is not a whole URL. Such a text is looked for beside the page,
 * but when nothing is there, it was seldom meant as a relative path.
 */
export function explainRelativeAddress(error: unknown, address: string): unknown {
  if (!hasCode(error, "not-found") || URL.canParse(address)) return error;
  const advice = "For a file on another host, give its whole address, starting with https://.";
  if (/\s/.test(address) || !/[./]/.test(address)) {
    return new RasterLensError("bad-url", `"${address}" is not a URL. ${advice}`);
  }
  return new RasterLensError("not-found", `${error.message} ${advice}`);
}

/** Returns a source's address without its fragment, resolved against the page if it is relative. */
export function toAbsoluteAddress(url: string): string {
  const address = normalizeAddress(splitFragment(url).address);
  return getProtocol(address) ? address : parseHttpUrl(address, document.baseURI).href;
}

/** Returns a text that is equal for two addresses only if they are read from the same host. */
function identifyHost(url: string | undefined): string | undefined {
  try {
    // URL.origin is "null" for s3:// and its like, and a bucket's host also depends on these parameters.
    const { protocol, host, searchParams } = new URL(toAbsoluteAddress(url ?? ""));
    return `${protocol}${host} ${searchParams.get("endpoint")} ${searchParams.get("account")}`;
  } catch {
    return undefined;
  }
}

/** Returns what to open one source with. Request headers are meant for one host, and must not reach any other. */
export function restrictAccess(access: SourceAccess, url: string | undefined): SourceAccess {
  const host = identifyHost(url);
  const given = [[access.headersUrl, access.headers] as const, ...(access.typedHeaders ?? [])];
  const meant = given.filter(([other]) => other === url || (other && host && identifyHost(other) === host));
  return { ...access, headers: Object.assign({}, ...meant.map(([, headers]) => headers)) };
}

/** Returns what the worker should open for a `url` key: an absolute address, or the files of a `local:` one. */
export function resolveViewSource(url: string, { files }: SourceAccess): OpenRequest["source"] {
  const given = url.startsWith(LOCAL_PREFIX) ? files?.get(url) : toAbsoluteAddress(url);
  if (given) return given;
  const problem = `"${url.slice(LOCAL_PREFIX.length)}" is on the computer where this link was made, and was never uploaded.`;
  throw new RasterLensError("not-found", `${problem} If you have it, drop it here.`);
}
