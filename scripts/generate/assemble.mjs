// Builds a WebAssembly module from its text (.wat) or from AssemblyScript (.ts), and prints it as a JSON string of
// base 64: node scripts/generate/assemble.mjs src/NAME.wat > src/NAME.json
import { readFileSync } from "node:fs";

async function assembleText(path) {
  const { default: wabt } = await import("wabt");
  const module = (await wabt()).parseWat(path, readFileSync(path, "utf8"));
  module.validate();
  return module.toBinary({}).buffer;
}

/** The module gets no runtime and no data of its own, and imports its memory as `env.memory`. */
async function compileAssemblyScript(path) {
  const asc = await import("assemblyscript/asc");
  const flags = "-O3 --runtime stub --enable simd --importMemory --noExportMemory --noAssert --outFile module.wasm";
  let binary;
  const writeFile = (_, contents) => {
    binary = contents;
  };
  const { error } = await asc.main([path, ...flags.split(" ")], { stderr: process.stderr, writeFile });
  if (error) throw error;
  return binary;
}

const [path] = process.argv.slice(2);
const binary = await (path.endsWith(".wat") ? assembleText(path) : compileAssemblyScript(path));
console.log(JSON.stringify(Buffer.from(binary).toString("base64")));
