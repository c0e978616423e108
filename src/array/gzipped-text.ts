import { gunzip } from "#platform/array/gunzip";

/** Returns the text of a table that is being loaded by `import("FILE?gzip")`. */
export async function readGzippedText(file: Promise<{ default: string }>): Promise<string> {
  return new TextDecoder().decode(await gunzip((await file).default));
}
