import { AWS_REGION_PATTERN, formatAwsHost, parseAwsHost } from "../buckets.js";
import { discardResponse, type Transport, type TransportResponse } from "../transport.js";

/** The region that S3 has named for each bucket. It is shared, so that only a bucket's first file needs correcting. */
const learntRegions = new Map<string, string>();

/** Where S3's errors name the region: AuthorizationHeaderMalformed, PermanentRedirect, IllegalLocationConstraint. */
const REGION_IN_BODY = [
  /<Region>([\w-]+)</,
  new RegExp(`<Endpoint>[^<]*s3[.-](${AWS_REGION_PATTERN})\\.amazonaws`),
  /The ([\w-]+) location constraint/,
];

/** Returns the region that a failed reply says the bucket is in, if it says. */
async function findRegion(response: TransportResponse, requested: URL): Promise<string | undefined> {
  const { status, headers, url } = response;
  // S3 redirects to a new bucket's own region, and a signature does not follow a redirect to another origin.
  if (status === 403 && response.redirected) return parseAwsHost(new URL(url))?.region;
  if (status !== 301 && status !== 400) return undefined;
  // CORS hides the header unless the bucket exposes it.
  const header = /^[\w-]+$/.exec(headers.get("x-amz-bucket-region") ?? "")?.[0];
  const body = header ? "" : await response.clone().text();
  const isInFirstRegion =
    /<Endpoint>([^<]*\.)?s3\.amazonaws/.test(body) && !requested.host.endsWith("s3.amazonaws.com");
  const named = REGION_IN_BODY.map((pattern) => pattern.exec(body)?.[1]).find(Boolean);
  return header ?? named ?? (isInFirstRegion ? "us-east-1" : undefined);
}

/** An S3 bucket, whose region may turn out to be another than the one it was thought to be in. */
export class S3Bucket {
  /** The URL of a file or a folder in the bucket, as it was first thought to be. */
  readonly base: URL;
  readonly #id: string;
  readonly #givenRegion: string | undefined;

  constructor(base: URL, given?: { name: string; region?: string }) {
    const aws = parseAwsHost(base);
    this.base = base;
    this.#id = `${aws ? "" : base.origin}/${given?.name ?? aws?.bucket ?? base.pathname.split("/")[1]}`;
    this.#givenRegion = aws ? aws.region : given?.region;
  }

  get region(): string {
    return learntRegions.get(this.#id) ?? this.#givenRegion ?? "us-east-1";
  }

  /** Returns a transport that sends a request again if S3 answers that the bucket is in another region. */
  withRegion(send: Transport): Transport {
    return async (url, init) => {
      const [triedRegion, triedUrl] = [learntRegions.get(this.#id), this.#moveToRegion(url)];
      const response = await send(triedUrl, init);
      const region = await findRegion(response, triedUrl);
      if (!region || region === triedRegion) return response;
      discardResponse(response);
      learntRegions.set(this.#id, region);
      return send(this.#moveToRegion(url), init);
    };
  }

  /** Returns a URL with the host of the bucket's region. A service other than Amazon's has one host for all regions. */
  #moveToRegion(url: URL): URL {
    const aws = learntRegions.has(this.#id) && parseAwsHost(url);
    if (!aws) return url;
    const moved = new URL(url);
    moved.host = (aws.bucket ? `${aws.bucket}.` : "") + formatAwsHost(this.region);
    return moved;
  }
}
