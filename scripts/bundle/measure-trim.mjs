// Prints what each entry of trim.mjs saves: node scripts/bundle/measure-trim.mjs
// It bundles the element and the workers with every entry, and then again without each one.
import { gzipSync } from "node:zlib";
import { bundleParts } from "./bundle-parts.mjs";
import { TRIMS } from "./trim.mjs";

async function measureGzippedBytes(trims) {
  const parts = new Map(Object.values(await bundleParts(trims)).flatMap(({ functions }) => [...functions]));
  return [...parts.values()].reduce((total, code) => total + gzipSync(code).length, 0);
}

process.env.NODE_ENV = "production";
const withAll = await measureGzippedBytes(TRIMS);
for (const entry of TRIMS) {
  const without = await measureGzippedBytes(TRIMS.filter((other) => other !== entry));
  console.log(`${((without - withAll) / 1000).toFixed(1).padStart(5)} KB  ${entry.name}`);
}
