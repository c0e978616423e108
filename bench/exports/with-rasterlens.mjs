// Exports a source's first variable: with-rasterlens.mjs SOURCE TARGET OPTIONS
import { exportVariable, open } from "../../dist/lib/index.js";

const [source, target, options] = process.argv.slice(2);
await exportVariable(await (await open(source)).variable(), target, JSON.parse(options));
