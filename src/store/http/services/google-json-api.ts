// Google Cloud Storage has two APIs for the same objects. The XML API, at BUCKET/KEY, follows the bucket's own CORS
// rules, and many public buckets have none. The JSON API allows every origin ("Cross-origin resource sharing", in its
// documentation).

import { asList, asObject, asText } from "../../../model/text/json.js";
import { percentDecode } from "../../address.js";
import { toEndpointUrl } from "../buckets.js";
import type { Transport, TransportResponse } from "../transport.js";

const GOOGLE_HOST = "storage.googleapis.com";

const escapeXml = (text: unknown): string => String(text).replace(/[<&]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Rewrites a page of the JSON API's `objects.list` as the XML API's, which the store reads. It keeps only folders. */
async function toXmlListing(response: TransportResponse): Promise<Response> {
  const { prefixes, nextPageToken } = asObject(await response.json());
  const folders = asList(prefixes).map(
    (path) => `<CommonPrefixes><Prefix>${escapeXml(path)}</Prefix></CommonPrefixes>`,
  );
  const next = asText(nextPageToken)
    ? `<NextContinuationToken>${escapeXml(nextPageToken)}</NextContinuationToken>`
    : "";
  return new Response(`<ListBucketResult>${folders.join("")}${next}</ListBucketResult>`);
}

/** Returns a transport that takes URLs of the XML API, and asks the JSON API of Google or of an emulator at `endpoint`. */
export function withGoogleJsonApi(send: Transport, endpoint = GOOGLE_HOST): Transport {
  const root = toEndpointUrl(endpoint);
  return async (url, init) => {
    const bucketInHost = url.host.endsWith(`.${GOOGLE_HOST}`) ? url.host.slice(0, -GOOGLE_HOST.length - 1) : undefined;
    const path = bucketInHost ? `/${bucketInHost}${url.pathname}` : (url.origin + url.pathname).slice(root.length);
    const [, bucket, key] = /^\/([^/]*)\/?(.*)$/s.exec(path) ?? [];
    const query = new URLSearchParams(url.search);
    const isListing = !key && query.has("list-type");
    if (!bucket || (!key && !isListing)) return new Response(null, { status: 404 });

    const pageToken = query.get("continuation-token");
    for (const name of ["list-type", "continuation-token"]) query.delete(name);
    if (pageToken) query.set("pageToken", pageToken);
    query.set("alt", isListing ? "json" : "media");
    const target = isListing
      ? `${root}/storage/v1/b/${bucket}/o?${query}`
      : `${root}/download/storage/v1/b/${bucket}/o/${encodeURIComponent(percentDecode(key))}?${query}`;
    const privateHeaders = bucketInHost ? new Headers() : init.privateHeaders;
    const response = await send(new URL(target), { ...init, privateHeaders });
    // Where the XML API refuses an anonymous caller with 403, as it may for an absent key, this one answers 401.
    if (response.status === 401 && !privateHeaders.has("authorization"))
      return new Response(response.body, { status: 403 });
    return isListing && response.ok ? toXmlListing(response) : response;
  };
}
