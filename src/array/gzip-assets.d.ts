// The build gives such a file as gzip in base 64, and gunzip.ts undoes that. See scripts/bundle/gzip-assets.mjs.
declare module "*?gzip" {
  const base64: string;
  export default base64;
}
