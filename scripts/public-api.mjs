// Prints what programs may rely on, from the built package: entries, declarations, attributes, keys and flags.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const { exports: entries, bin } = JSON.parse(readFileSync("package.json", "utf8"));

/** A declaration file's statements, without comments, each on one line. */
function statementsOf(path) {
  const text = readFileSync(path, "utf8").replace(/\/\*\*.*?\*\//gs, "");
  return text.split(/^(?=[a-z])/m).map((statement) => statement.replace(/\s+/g, " ").trim());
}

// The element's `Key` derives from the viewer's table of keys, and tsc prints an alias as it is written. So the union
// is spelled out here from the attributes. test/viewer/keys.test.js has tsc prove that the two are the same.
const { RasterLens } = await import(join(process.cwd(), entries["./element"].default));
const KEY_UNION = `type Key = ${RasterLens.observedAttributes.map((name) => `"${name}"`).join(" | ")};`;

/** The declarations of some names, and of all that they mention. */
function collect(path, names, found) {
  const statements = statementsOf(path).map((text) => (text === "export type Key = AttributeName;" ? KEY_UNION : text));
  for (const statement of statements) {
    const [, whole] = /^export \* from "(\..*)\.js"/.exec(statement) ?? [];
    if (whole) collect(join(dirname(path), `${whole}.d.ts`), names, found);
    const [, list, from] = /^(?:export|import)(?: type)? \{(.*)\} from "(\..*)\.js"/.exec(statement) ?? [];
    const listed = list?.split(",").map((name) => name.replace("type ", "").trim());
    const wanted = listed?.filter((name) => (names ? names.includes(name) : statement.startsWith("export")));
    if (wanted?.length) collect(join(dirname(path), `${from}.d.ts`), wanted, found);
    const name = /^(?:export )?(?:declare )?(?:interface|type|class|function|const) (\w+)/.exec(statement)?.[1];
    if (!name || found.has(statement) || !(names?.includes(name) ?? statement.startsWith("export"))) continue;
    found.add(statement);
    collect(path, statement.match(/\b[A-Z]\w+/g) ?? [], found);
  }
  return found;
}

for (const [entry, { types, default: code }] of Object.entries(entries).filter(([, { types }]) => types)) {
  const module = await import(join(process.cwd(), code));
  console.log(`# ${entry} exports ${Object.keys(module).sort().join(", ")}`);
  for (const statement of [...collect(types, undefined, new Set())].sort())
    console.log(statement.replace(/([{;]) (?=\S)/g, "$1\n  "));
  if (module.RasterLens) console.log(`# attributes\n${module.RasterLens.observedAttributes.join("\n")}`);
}
const help = (...args) => String(execFileSync(process.execPath, [bin.rasterlens, ...args, "--help"]));
for (const [, command] of help().matchAll(/^ {2}rasterlens (\w+)/gm)) {
  console.log(
    `# rasterlens ${command}\n${help(command)
      .match(/(?<=^ {2})--[\w-]+/gm)
      .join("\n")}`,
  );
}
