// Small edits to the packages that we bundle, which make them fit to share a page with other code and to run anywhere.

/** Each patch replaces `find` in the files that match `file`. A file that no longer has the text fails the build. */
const PATCHES = [
  {
    reason: "lit-html would list its version in a global.",
    file: /node_modules\/lit-html\/lit-html\.js$/,
    find: /\(\w+\.litHtmlVersions\?\?=\[\]\)\.push\("[\d.]+"\)/g,
    replacement: "0",
  },
  {
    reason: "A server has no document. lit-html's own build for Node has the same stand-in.",
    file: /node_modules\/lit-html\/lit-html\.js$/,
    find: /=document,/g,
    replacement: "=globalThis.document??{createTreeWalker:()=>({})},",
  },
  {
    reason: "Mediabunny would mark the page with a global, and warn when a second copy finds it.",
    file: /node_modules\/mediabunny\/dist\/modules\/src\/index\.js$/,
    find: /globalThis\[MEDIABUNNY_LOADED_SYMBOL\]/g,
    replacement: "({}).isLoaded",
  },
  {
    reason: "In Node, lerc would read its WebAssembly from its own folder, which a bundle does not have.",
    file: /node_modules\/lerc\/LercDecode\.es\.js$/,
    find: /globalThis\.process\?\.versions\?\.node|await import\([^()]*"module"\)/g,
    replacement: "false",
  },
  {
    // Emscripten's embind calls this with the names of a binding's variables, and calls the result with their values.
    reason: "The encoders of numcodecs would build their bindings from text, which needs 'unsafe-eval'.",
    file: /node_modules\/numcodecs\/dist\/(blosc|lz4|zstd)\.js$/,
    find: /function (\w+)\(a\) \{\s+var b = Function;/g,
    replacement: `function $1(a) {
      return (...values) => (...args) => {
        const scope = Object.fromEntries(a.map((name, index) => [name, values[index]]));
        const destructors = [];
        const wired = args.map((arg, index) => scope["argType" + index].toWireType(destructors, arg));
        const result = scope.invoker(scope.fn, ...wired);
        scope.runDestructors(destructors);
        return scope.retType.fromWireType(result);
      };
      var b;`,
  },
  {
    reason: "We hand each package its WebAssembly. The bundler would follow the default name, and ship a second copy.",
    file: /node_modules\/(@jsquash\/\w+\/codec\/dec|lerc|jxl-oxide-wasm|@electric-sql\/pglite\/dist)\/[^/]+\.js$/,
    find: /new URL\(["'](\.\/)?[\w-]+\.(wasm|data)["'], ?import\.meta\.url\)/g,
    replacement: 'new URL("about:blank")',
    isOptional: true,
  },
];

/** Returns the Vite plugin that applies the patches. */
export const patchPackages = () => ({
  name: "patch-packages",
  enforce: "pre",
  transform: {
    filter: { id: PATCHES.map(({ file }) => file) },
    handler(original, path) {
      let code = original;
      for (const { find, replacement, isOptional } of PATCHES.filter(({ file }) => file.test(path))) {
        if (!isOptional && code.search(find) < 0) this.error(`${path} no longer has ${find}. Correct patches.mjs.`);
        code = code.replace(find, replacement);
      }
      return code;
    },
  },
});
