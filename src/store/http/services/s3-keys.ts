import { RasterLensError } from "../../../model/error.js";
import { getProtocol, splitFragment, unwrapAddress } from "../../address.js";
import { type BucketOptions, parseAwsHost, toEndpointUrl } from "../buckets.js";
import { AccessDeniedError } from "../errors.js";
import { discardResponse, type Transport, type TransportResponse } from "../transport.js";
import { S3_KEYS_ADVICE } from "./s3-advice.js";
import type { S3Bucket } from "./s3-region.js";
import { createS3Signer } from "./s3-signature.js";

/** What S3's error codes say about the keys that a request was signed with ("Error responses", in its API reference). */
const KEY_FAULTS: Record<string, string | undefined> = {
  InvalidAccessKeyId: "it does not know the access key ID",
  SignatureDoesNotMatch: "the secret access key is wrong",
  ExpiredToken: "the session token has expired",
  TokenRefreshRequired: "the session token has expired",
  InvalidToken: "the session token is not valid",
  InvalidTokenId: "the session token is not valid",
  AuthorizationHeaderMalformed: "the access key ID is not in the form of one",
  RequestTimeTooSkewed: "this computer's clock is wrong",
};

type SigningOptions = BucketOptions & { readonly rootAddress?: string };

/** Returns the endpoint in the address that the user gave. One that only a catalog or a reference names is not trusted. */
function findTypedEndpoint(rootAddress = ""): string | undefined {
  const address = unwrapAddress(splitFragment(rootAddress).address);
  const query = getProtocol(address)?.startsWith("s3") ? /\?(.*)/s.exec(address)?.[1] : undefined;
  return new URLSearchParams(query).get("endpoint") ?? undefined;
}

/** Returns whether a URL is on the service that the keys belong to. That is Amazon, unless the user has named another. */
function areKeysMeantFor(url: URL, options: SigningOptions, ambient: BucketOptions): boolean {
  const chosen = findTypedEndpoint(options.rootAddress) ?? options.endpoint;
  const isOn = (endpoint: string | undefined): boolean => {
    const service = endpoint ? toEndpointUrl(endpoint) : "https://s3.amazonaws.com";
    if (!URL.canParse(service)) return false;
    return parseAwsHost(new URL(service)) ? parseAwsHost(url) !== undefined : new URL(service).origin === url.origin;
  };
  if (options.credentials) return isOn(chosen ?? ambient.endpoint);
  return ambient.endpoint ? isOn(ambient.endpoint) : isOn(chosen) || isOn(undefined);
}

/** Returns the code of S3's error, or "" if the error only names the right region, which is no fault of the keys. */
async function readErrorCode(response: TransportResponse): Promise<string> {
  const body = await response.clone().text();
  const namesRegion =
    response.status === 400 && (body.includes("<Region>") || response.headers.has("x-amz-bucket-region"));
  return namesRegion ? "" : (/<Code>(\w+)</.exec(body)?.[1] ?? "");
}

const isRefusal = ({ status }: TransportResponse): boolean => status === 400 || status === 401 || status === 403;

/**
 * Returns a transport that reads a bucket with access keys, or without them if that is what works. Keys that the caller
 * gave are tried first. Those in the environment are tried second, since they may be stale or for other buckets.
 */
export function withAccessKeys(
  send: Transport,
  bucket: S3Bucket,
  options: SigningOptions,
  ambient: BucketOptions,
): Transport {
  const credentials = options.credentials ?? ambient.credentials;
  if (!credentials || !areKeysMeantFor(bucket.base, options, ambient)) return send;
  let sign: ReturnType<typeof createS3Signer> | undefined;
  let signsFirst = options.credentials !== undefined;
  let isPublic = false;
  let isPrivate = false;

  const sendSigned: Transport = async (url, init) => {
    sign ??= createS3Signer(credentials);
    const headers = new Headers([...init.privateHeaders]);
    if (options.requesterPays ?? ambient.requesterPays) headers.set("x-amz-request-payer", "requester");
    for (const [name, value] of init.headers) headers.set(name, value);
    return send(url, { ...init, privateHeaders: await sign(url, init.method ?? "GET", headers, bucket.region) });
  };

  return async (url, init) => {
    let anonymous = signsFirst ? undefined : await send(url, init);
    isPublic ||= anonymous?.ok === true;
    if (anonymous && anonymous.status !== 401 && anonymous.status !== 403) return anonymous;
    const signed = await sendSigned(url, init);
    if (signed.ok) signsFirst = isPrivate = true;
    const code = isRefusal(signed) ? await readErrorCode(signed) : "";
    const fault = KEY_FAULTS[code];
    // A request with a signature is judged by it alone, so a public file may be refused to keys that lack a permission.
    if (!fault && (code !== "AccessDenied" || anonymous || isPrivate)) {
      if (anonymous) discardResponse(anonymous);
      return signed;
    }

    anonymous ??= await send(url, init);
    isPublic ||= anonymous.ok;
    if (anonymous.ok) signsFirst = false;
    if (!fault || anonymous.status !== 403 || (isPublic && !isPrivate)) return anonymous;
    discardResponse(anonymous);
    const message = `${url.host} refused ${url.pathname}, because ${fault} (${code}). ${S3_KEYS_ADVICE}`;
    // Until the keys have worked once, this may yet be a public bucket that answers 403 for a key that is absent.
    const { origin } = new URL(anonymous.url || url);
    throw isPrivate ? new RasterLensError("forbidden", message) : new AccessDeniedError(message, origin);
  };
}
