import { BUNDLED } from "./pages.js";

export default {
  mode: "production",
  entry: Object.fromEntries(BUNDLED.map((name) => [`${name}/main`, [`./${name}/main.js`, `./${name}/main.css`]])),
  output: { path: `${import.meta.dirname}/dist/webpack`, publicPath: "/" },
  module: { rules: [{ test: /\.jsx$/, loader: "esbuild-loader", options: { jsx: "automatic" } }] },
  experiments: { css: true },
  performance: false,
};
