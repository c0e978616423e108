import type { BucketOptions } from "../buckets.js";

/**
 * Returns no settings, because outside Node there are no environment variables and no profile. In Node, a package
 * condition picks `aws-settings.node.ts` instead.
 */
export function readAwsSettings(): BucketOptions {
  return {};
}
