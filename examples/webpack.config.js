import { EsbuildPlugin } from "esbuild-loader";
import { BUNDLED } from "./pages.js";

export default {
  mode: "production",
  entry: Object.fromEntries(BUNDLED.map((name) => [`${name}/main`, [`./${name}/main.js`, `./${name}/main.css`]])),
  output: { path: `${import.meta.dirname}/dist/webpack`, publicPath: "/" },
  module: { rules: [{ test: /\.jsx$/, loader: "esbuild-loader", options: { jsx: "automatic" } }] },
  experiments: { css: true },
  // webpack 5.114's own minifier is slow, and React 19.3 renders nothing after it.
  optimization: { minimizer: [new EsbuildPlugin({ target: "es2023" })] },
  performance: false,
};
