import { AwsV4Signer } from "aws4fetch";
import { RasterLensError } from "../../../model/error.js";
import type { BucketOptions } from "../buckets.js";

/** The SHA-256 of an empty body, which every request for a file has. */
const EMPTY_BODY_HASH = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

/** Returns a function that gives the headers of a request, signed by AWS Signature Version 4. */
export function createS3Signer(credentials: NonNullable<BucketOptions["credentials"]>) {
  const [accessKeyId, secretAccessKey, sessionToken] = [
    credentials.accessKeyId,
    credentials.secretAccessKey,
    credentials.sessionToken,
  ].map((text) => String(text ?? "").trim());
  // The platform's own message about a header that cannot be sent would quote the key.
  if (!accessKeyId || !secretAccessKey || /[^!-~]/.test(accessKeyId + sessionToken)) {
    const advice = "Give an access key ID and a secret access key, with no spaces or line breaks in them.";
    throw new RasterLensError("forbidden", `The access keys cannot be used. ${advice}`);
  }
  if (!globalThis.crypto?.subtle)
    throw new RasterLensError("unsupported", "Only a page on https or localhost can sign requests with access keys.");
  const keys = { accessKeyId, secretAccessKey, sessionToken, cache: new Map<string, ArrayBuffer>() };
  return async (url: URL, method: string, headers: Headers, region: string): Promise<Headers> => {
    const request = { url: url.href, method, headers: new Headers(headers) };
    request.headers.set("x-amz-content-sha256", EMPTY_BODY_HASH);
    return (await new AwsV4Signer({ ...keys, ...request, region, service: "s3", allHeaders: true }).sign()).headers;
  };
}
