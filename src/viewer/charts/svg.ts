import type { ScreenSize } from "../../render/viewport/camera.js";
import { FONT_FAMILY, getBaselineOffset, type Mark, PAPER_INK, roundPosition, traceBox } from "./marks.js";

/** The characters that no XML document may hold (XML 1.0, section 2.2), which a file's attributes may. */
const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function createElement(name: string, attributes: Record<string, string | number | undefined>, text = ""): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes))
    if (value !== undefined)
      element.setAttribute(key, String(typeof value === "number" ? roundPosition(value) : value));
  element.textContent = text.replace(NOT_XML, "\ufffd");
  return element;
}

function toElement(mark: Mark, ink: string): SVGElement {
  if ("image" in mark) {
    const { image, ...box } = mark;
    const element = createElement("image", { ...box, preserveAspectRatio: "none", "image-rendering": "optimizeSpeed" });
    // Drawing programs that follow SVG 1.1 know only this form of the attribute.
    element.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", image.toDataURL());
    return element;
  }
  if ("path" in mark) {
    const { path, fill, stroke = ink, lineWidth, isDashed, opacity } = mark;
    const line = { fill: "none", stroke, "stroke-width": lineWidth, "stroke-dasharray": isDashed ? "5 3" : undefined };
    return createElement("path", { d: path, opacity, ...(fill ? { fill } : line) });
  }
  const { text, x, y, size, align, isBold, isTurned, opacity } = mark;
  const transform = isTurned ? `rotate(-90 ${roundPosition(x)} ${roundPosition(y)})` : undefined;
  const style = { "font-size": size, "font-weight": isBold ? 600 : undefined, "text-anchor": align, opacity };
  return createElement("text", { x, y: y + getBaselineOffset(size), transform, ...style }, text);
}

/** Returns marks as an SVG element. Its text and axes take the colour `ink`. */
export function createSvg(marks: readonly Mark[], { width, height }: ScreenSize, ink = "currentColor"): SVGElement {
  const style = { fill: ink, "font-family": FONT_FAMILY, "stroke-linejoin": "round" };
  const svg = createElement("svg", { width, height, viewBox: `0 0 ${width} ${height}`, ...style });
  for (const mark of marks) svg.append(toElement(mark, ink));
  return svg;
}

/** Returns marks on white paper as an SVG file. Text is kept as text, so that a drawing program can edit it. */
export function toSvgFile(marks: readonly Mark[], size: ScreenSize, title: string): Blob {
  const svg = createSvg([{ path: traceBox({ x: 0, y: 0, ...size }), fill: "#fff" }, ...marks], size, PAPER_INK);
  svg.prepend(createElement("title", {}, title));
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(svg)}\n`;
  return new Blob([text], { type: "image/svg+xml" });
}
