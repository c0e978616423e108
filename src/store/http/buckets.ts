import { readAwsSettings } from "#platform/store/http/services/aws-settings";
import { RasterLensError } from "../../model/error.js";
import { parseHttpUrl } from "../address.js";

/** The settings that say where a bucket is, when its address does not, and how to read a private one. */
export interface BucketOptions {
  /** The AWS region of an `s3://` bucket. */
  readonly region?: string;
  /** The address of another service that holds the bucket, such as `https://minio.example.org`. */
  readonly endpoint?: string;
  /** The storage account of an `az://CONTAINER/PATH` address. */
  readonly account?: string;
  /**
   * The keys to sign requests to S3 with. They are used for Amazon, or else for the `endpoint` that you give, and for no
   * other host. In Node, the default is those in the environment or the AWS profile.
   */
  readonly credentials?: {
    /** The access key ID. */
    readonly accessKeyId: string;
    /** The secret access key. */
    readonly secretAccessKey: string;
    /** The session token, which temporary keys have. */
    readonly sessionToken?: string;
  };
  /** Whether you agree to pay for requests to an S3 bucket that is set to requester pays. */
  readonly requesterPays?: boolean;
}

/**
 * A bucket, and the settings that led to its URL.
 * @internal
 */
export interface LocatedBucket extends BucketOptions {
  readonly protocol: string;
  readonly name: string;
}

/**
 * Matches the name of one of Amazon's regions, such as `eu-west-2` or `us-gov-east-1`.
 * @internal
 */
export const AWS_REGION_PATTERN = "[a-z]{2}(?:-[a-z]+)+-\\d+";
const AWS_HOST = new RegExp(
  `^https://(?:(.+)\\.)?s3(?:\\.dualstack)?(?:[.-](${AWS_REGION_PATTERN}))?\\.amazonaws\\.com(?:\\.cn)?$`,
);

/**
 * Returns the bucket and the region that a URL's host names, or undefined if it is not one of Amazon S3's hosts.
 * @internal
 */
export function parseAwsHost({ origin }: URL): { bucket?: string; region?: string } | undefined {
  const match = AWS_HOST.exec(origin);
  return match ? { bucket: match[1], region: match[2] } : undefined;
}

/**
 * Returns Amazon S3's host for a region. For anything but one of its regions, such as R2's `auto`, it is the global one.
 * @internal
 */
export function formatAwsHost(region = ""): string {
  const host = `s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
  return AWS_HOST.test(`https://${host}`) ? host : "s3.amazonaws.com";
}

/**
 * Returns an endpoint with a protocol, and with no slash at its end.
 * @internal
 */
export function toEndpointUrl(endpoint: string): string {
  return endpoint.replace(/^(?!\w+:\/\/)/, "https://").replace(/\/$/, "");
}

const SETTINGS = ["region", "endpoint", "account"] as const;

/** Returns the URL that keys are added to, given the part of an address between "//" and the next slash. */
type BucketUrlBuilder = (bucket: string, options: BucketOptions) => string;

const buildS3Url: BucketUrlBuilder = (bucket, { region }) => {
  const host = formatAwsHost(region);
  // S3's certificate covers only one DNS label before its host, so a name with a dot in it must go in the path.
  return /^[a-z0-9-]+$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
};

const buildGoogleUrl: BucketUrlBuilder = (bucket) => `https://storage.googleapis.com/${bucket}`;

const buildAzureUrl: BucketUrlBuilder = (accountOrContainer, { account }) =>
  account
    ? `https://${account}.blob.core.windows.net/${accountOrContainer}`
    : `https://${accountOrContainer}.blob.core.windows.net`;

const urlBuilders = new Map<string | undefined, BucketUrlBuilder>(
  Object.entries({
    s3: buildS3Url,
    s3a: buildS3Url,
    gs: buildGoogleUrl,
    gcs: buildGoogleUrl,
    az: buildAzureUrl,
    abfs: buildAzureUrl,
    abfss: buildAzureUrl,
  }),
);

/**
 * Returns whether a protocol is that of a bucket, such as `s3`, `gs` or `az`.
 * @internal
 */
export function isBucketProtocol(protocol: string | undefined): boolean {
  return urlBuilders.has(protocol);
}

/**
 * Returns the web address of an object in a bucket, and the settings that led to it. Settings in the address's query
 * win over `given`, which win over the environment, and the rest of the query is kept.
 * @internal
 */
export function resolveBucketUrl(address: string, given: BucketOptions = {}): { url: URL; settings: LocatedBucket } {
  const parts = /^(\w+):\/\/([\w.-]+)(?:@([a-z0-9]+)[\w.]*)?(\/[^?]*)?(?:\?(.*))?$/s.exec(address);
  const [, protocol = "", bucket, account, key = "", query = ""] = parts ?? [];
  const buildUrl = urlBuilders.get(protocol.toLowerCase());
  const parameters = new URLSearchParams(query);
  const ambient = buildUrl === buildS3Url ? readAwsSettings() : {};
  const getSetting = (name: (typeof SETTINGS)[number]): string | undefined =>
    parameters.get(name) ?? (name === "account" ? account : undefined) ?? given[name] ?? ambient[name];
  const settings: LocatedBucket = {
    ...Object.fromEntries(SETTINGS.map((name) => [name, getSetting(name)])),
    protocol: protocol.toLowerCase(),
    name: bucket,
  };
  if (!buildUrl || !/^[\w-]*$/.test(`${settings.region ?? ""}${settings.account ?? ""}`)) {
    const advice = "Give s3://BUCKET/KEY, gs://BUCKET/KEY or az://ACCOUNT/CONTAINER/KEY.";
    throw new RasterLensError("bad-url", `"${address.split("?")[0]}" does not name an object in a bucket. ${advice}`);
  }
  const root = settings.endpoint ? `${toEndpointUrl(settings.endpoint)}/${bucket}` : buildUrl(bucket, settings);
  // A key is plain text, as in each cloud's own tools, but one copied from a URL is already escaped, and stays so.
  const path = key.replace(/[^/]+/g, (part) => encodeURIComponent(part).replace(/%25([0-9A-F]{2})/g, "%$1"));
  const url = parseHttpUrl(root + path);
  url.search = query
    .split("&")
    .filter((pair) => !SETTINGS.some((name) => pair.startsWith(`${name}=`)))
    .join("&");
  return { url, settings };
}
