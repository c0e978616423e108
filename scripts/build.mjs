// Writes the app to dist/app, the library and the command to dist/lib, the widget to dist/widget, and the front end of
// the Python package to dist/notebook.
import { chmodSync, cpSync } from "node:fs";
import { build } from "vite";
import { buildNotebook } from "./bundle/build-notebook.mjs";
import { buildParts } from "./bundle/build-parts.mjs";
import { buildTypes } from "./bundle/build-types.mjs";
import { LICENCES_FILE } from "./bundle/library-config.mjs";

process.env.NODE_ENV = "production";
await build({ mode: "lib" });
chmodSync("dist/lib/cli.js", 0o755);
await Promise.all([buildTypes(), build().then(buildParts), buildNotebook()]);
// The library bundles every package that the other two do.
for (const folder of ["app", "widget"]) cpSync(`dist/lib/${LICENCES_FILE}`, `dist/${folder}/${LICENCES_FILE}`);
// The app's embed code points here.
cpSync("dist/widget", "dist/app/widget", { recursive: true });
