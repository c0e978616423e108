import { readAwsSettings } from "#platform/store/http/services/aws-settings";
import { type BucketOptions, type LocatedBucket, parseAwsHost } from "../buckets.js";
import { fetchWithPrivateHeaders, withRememberedRedirects } from "../redirects.js";
import type { HttpRequest } from "../request.js";
import { createLazyTransport, type HeaderList, type Transport } from "../transport.js";
import { isInPlanetaryComputer } from "./planetary-computer-accounts.js";
import { S3_KEYS_ADVICE } from "./s3-advice.js";
import { S3Bucket } from "./s3-region.js";

/** What decides how the requests to a storage service are addressed and signed. */
export interface ServiceOptions extends BucketOptions {
  /** The bucket that the URL was made from, if the address was one such as `s3://BUCKET/KEY`. */
  readonly bucket?: LocatedBucket;
  /** The address that the user gave, if this source was reached through that one. It says whom the user trusts. */
  readonly rootAddress?: string;
}

type Service = Pick<HttpRequest, "transport" | "accessAdvice">;

/** Matches the query of a presigned URL or an Azure SAS, which is good only for the address as it is. */
const SIGNED_QUERY = /[?&](x-amz-|x-goog-)?sig(nature)?=/i;

function createS3Service(base: URL, plain: Transport, options: ServiceOptions): Service {
  const bucket = new S3Bucket(base, options.bucket);
  const ambient = readAwsSettings();
  const signed = createLazyTransport(async () =>
    (await import("./s3-keys.js")).withAccessKeys(plain, bucket, options, ambient),
  );
  const transport = bucket.withRegion(options.credentials || ambient.credentials ? signed : plain);
  return { transport, accessAdvice: S3_KEYS_ADVICE };
}

/** Returns a transport that turns to Google's JSON API if a bucket has never answered, as when it has no CORS rules. */
function withGoogleFallback(plain: Transport, endpoint?: string): Transport {
  let working: Transport | undefined;
  return async (url, init) => {
    if (working) return working(url, init);
    try {
      const response = await plain(url, init);
      working ??= plain;
      return response;
    } catch (error) {
      if (init.signal?.aborted || working === plain) throw error;
      const jsonApi = (await import("./google-json-api.js")).withGoogleJsonApi(plain, endpoint);
      const response = await jsonApi(url, init).catch(() => Promise.reject(error));
      working ??= jsonApi;
      return response;
    }
  };
}

/** Returns how to send the requests for a URL. Only the services that need more than plain HTTP are known here. */
export function chooseService(base: URL, privateHeaders: HeaderList, options: ServiceOptions): Service {
  const plain = withRememberedRedirects(fetchWithPrivateHeaders);
  const { host } = base;
  const { protocol = "", endpoint } = options.bucket ?? {};
  const lazily = (load: () => Promise<Transport>): Service => ({ transport: createLazyTransport(load) });
  if (SIGNED_QUERY.test(base.search)) return { transport: plain };
  if (protocol.startsWith("s3") || parseAwsHost(base))
    return privateHeaders.has("authorization") ? { transport: plain } : createS3Service(base, plain, options);
  if (protocol.startsWith("g") || /(^|\.)storage\.googleapis\.com$/.test(host))
    return { transport: withGoogleFallback(plain, endpoint) };
  if (isInPlanetaryComputer(base, options.rootAddress) && !privateHeaders.has("authorization"))
    return lazily(async () => (await import("./planetary-computer.js")).withSasToken(plain, base));
  if (host === "raw.githubusercontent.com") return lazily(async () => (await import("./git-lfs.js")).withGitLfs(plain));
  if (/^(sandbox\.)?zenodo\.org$/.test(host))
    return lazily(async () => (await import("./zenodo.js")).withZenodoApi(plain));
  return { transport: plain };
}
