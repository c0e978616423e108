import { layOutColorKey, type Swatch } from "./color-key.js";
import { layOutParagraph } from "./marks.js";
import { layOutPlot, type Plot } from "./plot.js";
import { toSvgFile } from "./svg.js";

/** A saved chart is 180 mm wide, which is two columns of a journal, and has text of 9 points. */
const [WIDTH, PLOT_HEIGHT, TEXT_SIZE] = [680, 340, 12];
const MARGIN = 6;

/** Returns a chart as an SVG file for a paper, with its title above it and the names of its lines below. */
export function createChartFile(plot: Plot, title: string, subtitle: string): Blob {
  const atHeight = (y: number) => ({ x: MARGIN, y, width: WIDTH - 2 * MARGIN });
  const heading = layOutParagraph(title, atHeight(MARGIN), { size: TEXT_SIZE + 3, isBold: true });
  const subheading = layOutParagraph(subtitle, atHeight(MARGIN + heading.height), { size: TEXT_SIZE, opacity: 0.75 });
  const top = 2 * MARGIN + heading.height + subheading.height;
  const { marks } = layOutPlot(plot, { width: WIDTH, height: top + PLOT_HEIGHT }, TEXT_SIZE, top);
  const swatches = (plot.lines ?? [])
    .filter(({ name }) => name)
    .map(({ name, color, isDashed }): Swatch => ({ text: name, color, line: isDashed ? "dashed" : "solid" }));
  const key = layOutColorKey({ caption: "", swatches }, atHeight(top + PLOT_HEIGHT), TEXT_SIZE);
  const height = Math.ceil(top + PLOT_HEIGHT + key.height + MARGIN);
  return toSvgFile([...heading.marks, ...subheading.marks, ...marks, ...key.marks], { width: WIDTH, height }, title);
}
