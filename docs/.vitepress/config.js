// The configuration of the manual's website. scripts/build-docs.mjs builds it, and sets the DOCS_ variables.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { slug } from "github-slugger";

const DOCS = resolve(import.meta.dirname, "..");
const ROOT = resolve(DOCS, "..");
const { DOCS_BASE = "/", DOCS_SOURCE_URL } = process.env;

/** The files outside docs/ that are pages of the site too, and the copies of them that the build makes. */
const COPIED_PAGES = { "README.md": "index.md", "CONTRIBUTING.md": "contributing.md" };

const toUrlPath = (path) => path.split(sep).join("/");

/** Returns the pages of a folder in the order of the README's tables, so that there is only one list to keep. */
function listPages(folder) {
  const rows = readFileSync(join(ROOT, "README.md"), "utf8").matchAll(/^\| \[(.+?)\]\(docs(\/.+?\.md)\)/gm);
  const pages = Array.from(rows, ([, text, link]) => ({ text, link })).filter(({ link }) => link.startsWith(folder));
  const unlisted = readdirSync(join(DOCS, folder), { recursive: true })
    .map(toUrlPath)
    .filter((name) => name.endsWith(".md") && !pages.some(({ link }) => link === folder + name));
  if (unlisted.length > 0) throw new Error(`Add these pages of docs${folder} to a table in README.md: ${unlisted}`);
  return pages;
}

/**
 * A markdown-it plugin for links to files outside docs/, which work on GitHub but have no page on the site. Each becomes
 * a link to the repository if its address is known, and plain text otherwise.
 */
function linkToRepository(markdown) {
  markdown.core.ruler.push("link-to-repository", ({ tokens, env }) => {
    for (const { children } of tokens) {
      for (const [index, token] of (children ?? []).entries()) {
        const [, path, hash] =
          /^(\.\.\/[^#]*)(.*)$/.exec(token.type === "link_open" ? token.attrGet("href") : "") ?? [];
        const file = path && resolve(dirname(env.path), path);
        if (!file || file.startsWith(DOCS + sep)) continue;
        if (!existsSync(file)) throw new Error(`${env.relativePath} links to ${path}, which does not exist.`);
        const name = toUrlPath(relative(ROOT, file));
        if (name in COPIED_PAGES) token.attrSet("href", `/${COPIED_PAGES[name]}${hash}`);
        else if (DOCS_SOURCE_URL) token.attrSet("href", `${DOCS_SOURCE_URL}/${name}${hash}`);
        else {
          const close = children.slice(index).find(({ type }) => type === "link_close");
          for (const tag of [token, close]) Object.assign(tag, { type: "text", content: "" });
        }
      }
    }
  });
}

/** A markdown-it plugin that stops Vue from reading `{{ }}` in inline code as a template. */
function keepInlineCode(markdown) {
  const render = markdown.renderer.rules.code_inline;
  markdown.renderer.rules.code_inline = (...args) => render(...args).replace("<code", "<code v-pre");
}

export default {
  title: "rasterlens",
  description: "View and read COG, Zarr, NetCDF, GRIB and Icechunk in the browser, with no server",
  lang: "en-GB",
  base: DOCS_BASE,
  outDir: join(ROOT, "dist/docs"),
  head: [
    [
      "link",
      { rel: "icon", href: `data:image/svg+xml;base64,${readFileSync(join(ROOT, "public/icon.svg"), "base64")}` },
    ],
  ],
  markdown: {
    // Headings get the same anchors as on GitHub, so that one link works in both places.
    anchor: { slugify: (heading) => slug(heading) },
    // GitHub does not read `{ ... }` as HTML attributes, and the tables are full of such text.
    attrs: { disable: true },
    config: (markdown) => markdown.use(linkToRepository).use(keepInlineCode),
  },
  // The tutorial links to the reader's own copy of the viewer.
  ignoreDeadLinks: "localhostLinks",
  // This keeps the sidebar in one shared script instead of repeating it in every page.
  metaChunk: true,
  vite: { logLevel: "warn" },
  themeConfig: {
    docFooter: { prev: false, next: false },
    search: { provider: "local" },
    outline: [2, 3],
    nav: [
      { text: "Tutorial", link: "/tutorial.md" },
      { text: "API", link: "/api/index.md" },
    ],
    sidebar: [
      {
        text: "Start here",
        items: [
          { text: "Overview", link: "/index.md" },
          { text: "Tutorial", link: "/tutorial.md" },
          { text: "Glossary", link: "/glossary.md" },
        ],
      },
      { text: "How to", items: listPages("/how-to/") },
      { text: "Reference", items: [...listPages("/reference/"), { text: "Performance", link: "/performance.md" }] },
      {
        text: "API reference",
        items: [
          "rasterlens",
          ...["element", "maplibre", "leaflet", "openlayers", "deck"].map((name) => `rasterlens/${name}`),
        ].map((text) => ({
          text,
          link: `/api/${text}/index.md`,
        })),
      },
      {
        text: "Development",
        items: [
          { text: "Contributing", link: "/contributing.md" },
          { text: "Architecture", link: "/architecture.md" },
          { text: "Testing", link: "/testing.md" },
        ],
      },
    ],
  },
};
