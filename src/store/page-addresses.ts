// People often paste the address of a page about some data, in place of the data's own. These rules work on text, so
// that they leave alone what a URL parser would escape, such as the braces of a series.

type Rewrite = string | ((match: string, ...groups: string[]) => string);

const getParameter = (query: string | undefined, name: string): string => new URLSearchParams(query).get(name) ?? "";

const toS3Address: Rewrite = (_, bucket, path, query) => {
  const key = path || getParameter(query, "prefix").replace(/[%?#]/g, encodeURIComponent);
  const settings = query?.split("&").filter((pair) => /^(region|versionId)=/.test(pair));
  return `s3://${bucket}/${key}${settings?.length ? `?${settings.join("&")}` : ""}`;
};

const toZenodoAddress: Rewrite = (_, sandbox = "", id, name, query) => {
  const file = name ?? encodeURIComponent(getParameter(query, "preview_file"));
  // A token opens a restricted record.
  const token = query?.split("&").find((pair) => /^(access_)?token=/.test(pair));
  return `https://${sandbox}zenodo.org/records/${id}${file && `/files/${file}`}${token ? `?${token}` : ""}`;
};

/** In STAC Browser's query, a key that starts with "." is its own state, and one that starts with "~" is the catalog's. */
const toCatalogAddress: Rewrite = (_, protocol = "https", path, query) => {
  const pairs = query?.split("&").filter((pair) => !pair.startsWith(".")) ?? [];
  return `${protocol}://${path}${pairs.length > 0 ? `?${pairs.map((pair) => pair.replace(/^~/, "")).join("&")}` : ""}`;
};

/** Each kind of page, and the address of its data. STAC Browser comes first, since it may show any of the others. */
const PAGES: [RegExp, Rewrite][] = [
  [
    /^https?:\/\/(?:[^#]*#|browser\.moregeo\.it)(?:\/search)?\/external\/(?:(https?):\/*)?([^?]+)(?:\?(.*))?$/,
    toCatalogAddress,
  ],
  [/^https:\/\/(?:www\.|beta\.)?source\.coop\/(?:repositories\/)?(?!api\/)(?=[^/]+\/.)/, "https://data.source.coop/"],
  [
    /^https:\/\/(?:www\.)?github\.com\/([^/]+\/[^/]+)\/(?:blob|tree|raw)\/([^?#]+).*/,
    "https://raw.githubusercontent.com/$1/$2",
  ],
  [
    /^https:\/\/(?:huggingface|hf)\.co\/((?:datasets\/|spaces\/|(?!datasets\/|spaces\/|api\/))[^/]+\/[^/]+)\/(?:blob|tree|raw)\//,
    "https://huggingface.co/$1/resolve/",
  ],
  [/^https:\/\/doi\.org\/10\.5281\/zenodo\.(?=\d+$)/, "https://zenodo.org/records/"],
  [
    /^https:\/\/(?:www\.|(sandbox\.))?zenodo\.org\/records?\/(\d+)(?:\/(?:files|preview)\/([^?#]+)|\/)?(?:\?([^#]*))?(?:#.*)?$/,
    toZenodoAddress,
  ],
  [/^https:\/\/(?:www\.)?dropbox\.com\/(?=s\/|scl\/fi\/)/, "https://dl.dropboxusercontent.com/"],
  [
    /^https:\/\/(?:[\w.-]+\.)?console\.aws\.amazon\.com\/s3\/(?:object|buckets)\/([\w.-]+)\/?([^?#]*)(?:\?([^#]*))?.*/,
    toS3Address,
  ],
  [
    /^https:\/\/(?:console\.cloud\.google\.com\/storage\/browser(?:\/_details)?|storage\.cloud\.google\.com)\/([^;?#]+).*/,
    "gs://$1",
  ],
];

/** Returns the address of the data that a page shows, or the address as it is if it is not that of a known page. */
export function resolvePageAddress(address: string): string {
  return PAGES.reduce((text, [pattern, rewrite]) => text.replace(pattern, rewrite as string), address);
}
