import { RasterLensError } from "../../model/error.js";
import { asList, asObject, asText, isObject } from "../../model/text/json.js";
import type { HeaderList, TransportResponse } from "./transport.js";

const MAX_EXPLANATION_LENGTH = 400;
/** Matches the names of query parameters that may hold a credential. */
const SECRET_PARAMETER = /key|token|sig|secret|auth|credential|password/i;
/** A shorter value is not hidden, since it may be an ordinary word of the explanation. */
const MIN_SECRET_LENGTH = 6;

/** A 400 or a 422 with which the server says what is wrong with the request. */
export class RejectedRequestError extends RasterLensError {
  /** The server's own words, as one line of text. */
  readonly explanation: string;

  constructor(message: string, explanation: string) {
    super("network", message);
    this.explanation = explanation;
  }
}

/**
 * Finds the explanation in a JSON reply. STAC APIs put it in `description`, FastAPI and RFC 9457 in `detail`, and most
 * others in `message`. FastAPI's `detail` may be a list of faults, each with the path of a parameter in `loc`.
 */
function findJsonExplanation(json: unknown, depth = 0): string | undefined {
  if (depth > 4) return undefined;
  if (Array.isArray(json)) return json.flatMap((fault) => findJsonExplanation(fault, depth + 1) ?? []).join("; ");
  if (!isObject(json)) return asText(json);
  const { description, detail, message, msg, errors, error, title, loc } = asObject(json);
  const text = findJsonExplanation(description ?? detail ?? message ?? msg ?? errors ?? error ?? title, depth + 1);
  const path = asList(loc).filter((part) => !isObject(part) && !Array.isArray(part));
  return text && path.length > 0 ? `${path.join(".")}: ${text}` : text;
}

function findExplanation(body: string, contentType: string): string | undefined {
  try {
    return findJsonExplanation(JSON.parse(body));
  } catch {
    // Pages of HTML, and the XML of object stores, are not quoted.
    return /^text\/plain/i.test(contentType) && !/^\s*</.test(body) ? body : undefined;
  }
}

/** Lists the credentials that a request carried, since a server may echo them. */
function listSecrets(urls: readonly URL[], privateHeaders: HeaderList): string[] {
  const inQueries = urls.flatMap(({ searchParams }) =>
    [...searchParams].flatMap(([name, value]) =>
      SECRET_PARAMETER.test(name) ? [value, encodeURIComponent(value)] : [],
    ),
  );
  const inHeaders = [...privateHeaders].flatMap(([, value]) =>
    value
      .split(/[\s;]+/)
      .slice(-1)
      .concat(value),
  );
  return [...inQueries, ...inHeaders].filter(({ length }) => length >= MIN_SECRET_LENGTH);
}

/** Adds to the error for a reply the reason that the server gave in JSON or in plain text, if it gave one. */
export function addServerExplanation(
  error: RasterLensError,
  { url, privateHeaders }: { readonly url: URL; readonly privateHeaders: HeaderList },
  response: TransportResponse,
  body: string,
): RasterLensError {
  const line = listSecrets([url, new URL(response.url || url)], privateHeaders)
    .reduce(
      (text, secret) => text.replaceAll(secret, "…"),
      findExplanation(body, response.headers.get("content-type") ?? "") ?? "",
    )
    .replace(/[\s\p{Cc}\p{Cf}]+/gu, " ")
    .trim();
  if (line === "") return error;
  const explanation = line.length > MAX_EXPLANATION_LENGTH ? `${line.slice(0, MAX_EXPLANATION_LENGTH)}…` : line;
  const quote = `It says: "${explanation}"`;
  if (error.code === "network" && (response.status === 400 || response.status === 422))
    return new RejectedRequestError(
      `${url.host} answered ${response.status} for ${url.pathname}. ${quote}`,
      explanation,
    );
  error.message += ` ${quote}`;
  return error;
}
