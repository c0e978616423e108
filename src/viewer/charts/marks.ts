// Charts and figures are laid out as lists of marks, which are plain data. The same list can then be shown on the page,
// saved as SVG, or painted on a canvas at any resolution. Positions are CSS pixels.

/** The colour of text and axes on paper. */
export const PAPER_INK = "#18212b";
/** The typefaces of a chart or a figure. The later ones are for programs that open a saved SVG. */
export const FONT_FAMILY = "Inter, Helvetica, Arial, sans-serif";

/** A rectangle, from its top left corner. */
export interface MarkBox {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A space that is filled from its top down, as far as its contents need. */
export type MarkColumn = Omit<MarkBox, "height">;

/** One line of text, whose middle is at the height `y`. */
export interface TextMark {
  readonly text: string;
  readonly x: number;
  readonly y: number;
  readonly size: number;
  readonly align?: "start" | "middle" | "end";
  readonly isBold?: boolean;
  /** Whether it is turned to read from the bottom up. */
  readonly isTurned?: boolean;
  readonly opacity?: number;
}

/** An SVG path. It is filled if it has a `fill`, and is otherwise a line, by default in the colour of the text. */
export interface PathMark {
  readonly path: string;
  readonly fill?: string;
  readonly stroke?: string;
  readonly lineWidth?: number;
  readonly isDashed?: boolean;
  readonly opacity?: number;
}

/** A picture that is stretched over a rectangle. */
export interface ImageMark extends MarkBox {
  readonly image: HTMLCanvasElement;
}

/** Anything that a chart or a figure is made of. */
export type Mark = TextMark | PathMark | ImageMark;

/** Some marks, and the height that they take. */
export interface MarkBlock {
  readonly marks: Mark[];
  readonly height: number;
}

/** Rounds a position to what can be seen in print, which keeps an SVG small. */
export const roundPosition = (position: number): number => Math.round(100 * position) / 100;

/** Returns the path of a straight line. */
export function traceLine(...ends: [x1: number, y1: number, x2: number, y2: number]): string {
  return `M${ends.map(roundPosition).join(" ")}`;
}

/** Returns the path of a rectangle. */
export function traceBox({ x, y, width, height }: MarkBox): string {
  const [left, top, right, bottom] = [x, y, x + width, y + height].map(roundPosition);
  return `M${left} ${top}H${right}V${bottom}H${left}Z`;
}

/** Returns an empty canvas's 2-D context. Its pixels stay off the GPU, since they are all read back. */
export function createContext(width: number, height: number): CanvasRenderingContext2D {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  return canvas.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
}

const toFont = (size: number, isBold = false): string => `${isBold ? 600 : 400} ${size}px ${FONT_FAMILY}`;

let ruler: CanvasRenderingContext2D | undefined;

/** Returns the width of a text. */
export function measureText(text: string, size: number, isBold = false): number {
  ruler ??= createContext(1, 1);
  ruler.font = toFont(size, isBold);
  return ruler.measureText(text).width;
}

/** Returns a text, cut short with an ellipsis if it is wider than `width`. */
export function fitText(text: string, width: number, size: number, isBold = false): string {
  if (measureText(text, size, isBold) <= width) return text;
  // No letter is narrower than a pixel, which bounds the search.
  const letters = [...text].slice(0, Math.max(0, width));
  while (letters.length > 0 && measureText(`${letters.join("")}…`, size, isBold) > width) letters.pop();
  return `${letters.join("")}…`;
}

/** Breaks a text at spaces into at most `maxLines` lines that fit a width. */
function wrapText(text: string, width: number, size: number, isBold = false, maxLines = 3): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    const staysOnLine = lines.length === maxLines || (lines.length > 0 && measureText(longer, size, isBold) <= width);
    if (staysOnLine) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map((line) => fitText(line, width, size, isBold));
}

/** Lays a text out as a paragraph from the height `y` down, with each line aligned on `x`. */
export function layOutParagraph(
  text: string,
  { x, y, width }: MarkColumn,
  style: Pick<TextMark, "size" | "align" | "isBold" | "opacity">,
): MarkBlock {
  const lineHeight = Math.round(1.35 * style.size);
  const lines = wrapText(text, width, style.size, style.isBold);
  return {
    marks: lines.map((line, at) => ({ ...style, text: line, x, y: y + (at + 0.5) * lineHeight })),
    height: lines.length * lineHeight,
  };
}

/** Paints marks on a canvas, as they look on paper. */
export function paintMarks(context: CanvasRenderingContext2D, marks: readonly Mark[]): void {
  for (const mark of marks) {
    context.save();
    if ("image" in mark) {
      context.imageSmoothingEnabled = false;
      context.drawImage(mark.image, mark.x, mark.y, mark.width, mark.height);
    } else if ("path" in mark) {
      const { path, fill, stroke = PAPER_INK, lineWidth = 1, isDashed, opacity = 1 } = mark;
      Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth, globalAlpha: opacity });
      context.setLineDash(isDashed ? [5, 3] : []);
      if (fill) context.fill(new Path2D(path));
      else context.stroke(new Path2D(path));
    } else {
      const { text, x, y, size, align = "start", isBold, isTurned, opacity = 1 } = mark;
      const textAlign = align === "middle" ? "center" : align;
      Object.assign(context, { font: toFont(size, isBold), fillStyle: PAPER_INK, textAlign, globalAlpha: opacity });
      context.translate(x, y);
      if (isTurned) context.rotate(-Math.PI / 2);
      context.fillText(text, 0, getBaselineOffset(size));
    }
    context.restore();
  }
}

/** Returns how far a text's baseline is below its middle. Many programs ignore SVG's own way of centring text. */
export const getBaselineOffset = (size: number): number => 0.36 * size;
