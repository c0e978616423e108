// STAC's storage extension says where an asset's bucket is. Version 1 has `storage:region` on the asset or the item.
// Version 2 has `storage:schemes` on the item, and `storage:refs` on the asset to choose among them.

import { asList, asObject, asText, type JsonObject } from "../../model/text/json.js";
import type { BucketOptions } from "../../store/http/buckets.js";
import type { Item } from "../types.js";

/** Returns the endpoint of a service other than Amazon, from a scheme's `platform`, which is a URI template. */
function findEndpoint(scheme: JsonObject): string | undefined {
  // Requests name the bucket in their path, so it is left out of the endpoint.
  const endpoint = asText(scheme.platform)
    ?.replace(/\{bucket\}\.|\/\{bucket\}\/?$/, "")
    .replace(/\{(\w+)\}/g, (variable, name) => asText(scheme[name]) ?? variable);
  return scheme.type === "custom-s3" && /^https?:\/\/[^{]+$/.test(endpoint ?? "") ? endpoint : undefined;
}

/** Returns the account of an asset on Azure, which Planetary Computer gives among the options for xarray. */
function findAzureAccount(fields: JsonObject): string | undefined {
  const optionLists = [fields["xarray:storage_options"], asObject(fields["xarray:open_kwargs"]).storage_options];
  return [...optionLists.map((options) => asObject(options).account_name), fields["msft:storage_account"]]
    .map(asText)
    .find((name) => /^[a-z0-9]+$/.test(name ?? ""));
}

/** Returns what an item says of where one of its assets is: the region and the endpoint on S3, or the Azure account. */
export function findAssetStorage({ assets, properties }: Item, key: string): BucketOptions {
  const fields: JsonObject = { ...properties, ...assets[key] };
  const schemes = asObject(fields["storage:schemes"]);
  const names = fields["storage:refs"] ? asList(fields["storage:refs"]) : Object.keys(schemes);
  const candidates = names
    .map((name) => asObject(schemes[String(name)]))
    .filter(({ type }) => !/azure|google|gcs/i.test(String(type)));
  // An asset that names no scheme is taken to use the only one.
  const scheme = fields["storage:refs"] || candidates.length === 1 ? (candidates[0] ?? {}) : {};
  const isOnAws = /^aws$/i.test(asText(fields["storage:platform"]) ?? "AWS");
  const region = asText(scheme.region) ?? (isOnAws ? asText(fields["storage:region"]) : undefined);
  return {
    region: /^[\w-]+$/.exec(region ?? "")?.[0],
    endpoint: findEndpoint(scheme),
    account: findAzureAccount(fields),
  };
}

/**
 * Adds a catalog's region and endpoint to an `s3://` address, unless it has its own or the user has given an endpoint,
 * and its account to an `abfs://CONTAINER/` one. They go in the address and not in the options, where an endpoint would
 * be trusted with the user's access keys.
 */
export function addBucketSettings(address: string, storage: BucketOptions, given: BucketOptions): string {
  const isOnAzure = /^abfss?:\/\/[^@/]+\//i.test(address);
  if (!isOnAzure && !/^s3a?:/i.test(address)) return address;
  const own = new URLSearchParams(/\?(.*)/s.exec(address)?.[1]);
  const settings = isOnAzure
    ? { account: storage.account }
    : { region: storage.region, endpoint: given.endpoint ? undefined : storage.endpoint };
  const added = Object.entries(settings).flatMap(([name, value]) =>
    value && !own.has(name) ? `${name}=${encodeURIComponent(value)}` : [],
  );
  return added.length === 0 ? address : `${address}${address.includes("?") ? "&" : "?"}${added.join("&")}`;
}
