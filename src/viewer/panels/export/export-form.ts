import { live } from "lit/directives/live.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { parseSizes, SIZES_ADVICE } from "../../../export/parse-sizes.js";
import type { ExportBbox } from "../../../formats/writing/options.js";
import { isSpatial } from "../../../model/dimension.js";
import type { Point } from "../../../model/grid.js";
import type { ExportJobOptions } from "../../../worker/jobs/export-jobs.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { pickLonLat } from "../../input/places.js";
import type { Session } from "../../session/session.js";
import { type MapShape, showShapes } from "../../session/shape-overlay.js";
import { renderCheckbox, renderLabelled, renderSelect, renderTextForm, type SelectOption } from "../../ui/controls.js";
import { renderDetails } from "../shared/sections.js";
import { type IndexSpan, renderSpanSliders } from "../shared/series-axis.js";
import { computeEnclosingBbox, findVisibleBbox, parseTypedBbox, toBboxOutline, toCornerMark } from "./bbox.js";
import { findGridError, readGridOptions, renderGridControls } from "./output-grid.js";

const FORMAT_NAMES = new Map([
  ["cog", "COG"],
  ["multidim-cog", "Multidimensional COG"],
  ["zarr2", "Zarr v2"],
  ["zarr3", "Zarr v3"],
  ["netcdf", "NetCDF"],
]);
const CODECS: SelectOption[] = [
  ["deflate", "Deflate"],
  ["zstd", "Zstd"],
  ["blosc", "Blosc"],
  ["none", "None"],
];
const DATA_TYPES: SelectOption[] = [
  ["", "As they are"],
  ["float32", "Physical, float32"],
  ["float64", "Physical, float64"],
];

/** What the user has chosen to export, and the controls for it. */
export class ExportForm {
  readonly #session: Session;
  #url: string | undefined;
  #box: ExportBbox | undefined;
  /**
   * The first corner of a box that is being drawn. It is null until that is clicked, and undefined when not drawing.
   */
  #corner: Point | null | undefined;
  #shapes: MapShape[] = [];
  /** The chosen indices, by a dimension's size and name. A dimension with no entry follows the map. */
  readonly #spans = new Map<string, IndexSpan>();
  #choices = { format: "cog", codec: "deflate", dataType: "", level: "", chunks: "", shards: "" };
  #pyramid: boolean | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  /** What is wrong with the resolution, or the chunk or shard sizes, that were typed, if anything. */
  get errorMessage(): string | undefined {
    const { chunks, shards, format } = this.#choices;
    const gridError = findGridError(this.#session.view);
    if (gridError || format === "netcdf") return gridError;
    const wrong = [chunks, format === "zarr3" ? shards : ""].find((text) => text && parseSizes(text) === undefined);
    return wrong && `"${wrong}" is not a size. ${SIZES_ADVICE}`;
  }

  buildOptions(info: VariableInfo): ExportJobOptions {
    if (this.#url !== this.#session.layers.chosen.view.url) this.#resetForNewSource();
    const { format, codec, dataType, level, chunks, shards } = this.#choices;
    const spans = info.dims.flatMap((dim, axis) => (isSpatial(dim) ? [] : [[dim.name, this.#getSpan(info, axis)]]));
    const content = {
      format,
      bbox: info.isOnEarth ? this.#box : undefined,
      selection: Object.fromEntries(spans),
      level: level ? Math.min(Number(level), info.sliceBytes.length - 1) : undefined,
      ...readGridOptions(this.#session.view),
      dataType: (dataType || undefined) as ExportJobOptions["dataType"],
    };
    // A classic NetCDF file has no codec, chunks or pyramid.
    if (format === "netcdf") return content;
    return {
      ...content,
      codec: codec as ExportJobOptions["codec"],
      chunks: parseSizes(chunks),
      shards: format === "zarr3" ? parseSizes(shards) : undefined,
      pyramid: format === "multidim-cog" ? false : (this.#pyramid ?? format === "cog"),
    };
  }

  renderControls(info: VariableInfo, formats: readonly string[] = [...FORMAT_NAMES.keys()]): TemplateResult {
    showShapes(this.#session, "export", this.#shapes);
    const choices = this.#choices;
    const set = (key: keyof typeof choices) => (value: string) => {
      this.#choices = { ...this.#choices, [key]: value };
      if (this.#choices.codec === "blosc" && !this.#choices.format.startsWith("zarr")) this.#choices.codec = "deflate";
      this.#session.refresh();
    };
    const renderChoice = (label: string, key: keyof typeof choices, options: readonly SelectOption[]): TemplateResult =>
      renderLabelled(label, renderSelect(label, options, choices[key], set(key)));
    const renderSizesField = (label: string, key: "chunks" | "shards", placeholder: string): TemplateResult => {
      const onInput = ({ target }: Event): void => set(key)((target as HTMLInputElement).value);
      return renderLabelled(
        label,
        html`<input .value=${live(choices[key])} placeholder=${placeholder} spellcheck="false" autocomplete="off" autocapitalize="off" @input=${onInput} />`,
      );
    };
    const isZarr = choices.format.startsWith("zarr");
    const levels = info.sliceBytes.map(
      (_, level): SelectOption => [String(level), level ? `Level ${level}` : "Full resolution"],
    );
    // With a resolution, the export chooses a level unless the user has.
    if (readGridOptions(this.#session.view).resolution) levels.unshift(["", "To suit the resolution"]);
    const onPyramid = (isOn: boolean): void => {
      this.#pyramid = isOn;
      this.#session.refresh();
    };
    const layout = [
      renderChoice(
        "Codec",
        "codec",
        CODECS.filter(([codec]) => isZarr || codec !== "blosc"),
      ),
      renderSizesField(isZarr ? "Chunks" : "Tiles", "chunks", isZarr ? "512, or time=12,y=128,x=128" : "512"),
      choices.format === "zarr3" ? renderSizesField("Shards", "shards", "None") : nothing,
      choices.format === "multidim-cog"
        ? nothing
        : renderCheckbox(
            isZarr ? "Add a pyramid" : "Add overviews",
            this.buildOptions(info).pyramid === true,
            onPyramid,
          ),
    ];
    return html`${info.isOnEarth ? this.#renderAreaControls() : nothing}
      ${info.dims.map((dim, axis) => (isSpatial(dim) || dim.size === 1 ? nothing : this.#renderSpanControls(info, axis)))}
      ${levels.length > 1 ? renderLabelled("Detail", renderSelect("Detail", levels, choices.level || levels[0][0], set("level"))) : nothing}
      ${renderGridControls(this.#session, info)}
      ${renderChoice(
        "Format",
        "format",
        formats.map((name): SelectOption => [name, FORMAT_NAMES.get(name) ?? name]),
      )}
      ${renderDetails("More options", [renderChoice("Values", "dataType", DATA_TYPES), ...(choices.format === "netcdf" ? [] : layout)])}`;
  }

  async onMapClick(position: Point): Promise<void> {
    const found = this.#corner === undefined ? undefined : await pickLonLat(this.#session, position);
    if (!found || this.#corner === undefined) return;
    const box = this.#corner && computeEnclosingBbox([this.#corner, found.place]);
    this.#setArea(box ?? undefined, box ? undefined : found.place);
  }

  onClose(): void {
    if (this.#corner !== undefined) this.#setArea(undefined);
    showShapes(this.#session, "export", []);
  }

  #resetForNewSource(): void {
    this.#url = this.#session.layers.chosen.view.url;
    this.#choices = { ...this.#choices, level: "", chunks: "", shards: "" };
    [this.#box, this.#corner, this.#shapes] = [undefined, undefined, []];
    this.#spans.clear();
  }

  #setArea(box: ExportBbox | undefined, corner?: Point | null): void {
    [this.#box, this.#corner] = [box, corner];
    this.#shapes = box ? [toBboxOutline(box)] : corner ? [toCornerMark(corner)] : [];
    this.#session.refresh();
  }

  #getSpan({ dims }: VariableInfo, axis: number): IndexSpan {
    const { name, size, role } = dims[axis];
    const shown = Math.min(size - 1, this.#session.layers.chosen.scene?.index[axis] ?? 0);
    return this.#spans.get(`${size} ${name}`) ?? (role === "band" ? [0, size] : [shown, shown + 1]);
  }

  #renderAreaControls(): TemplateResult {
    const isDrawing = this.#corner !== undefined;
    const onText = (text: string): string | undefined => {
      const box = parseTypedBbox(text);
      if (text && !box) return "Give west, south, east and north in degrees, such as 5.9, 45.8, 10.5, 47.8.";
      this.#setArea(box);
      return undefined;
    };
    const field = { label: "Box: west, south, east, north", placeholder: "west, south, east, north", action: "Set" };
    return html`<div class="choices" role="group" aria-label="Area">
        <button type="button" aria-pressed=${!this.#box && !isDrawing} @click=${() => this.#setArea(undefined)}>All the data</button>
        <button type="button" @click=${async () => this.#setArea(await findVisibleBbox(this.#session))}>What is in view</button>
        <button type="button" aria-pressed=${isDrawing} @click=${() => this.#setArea(undefined, isDrawing ? undefined : null)}>Draw a box</button>
      </div>
      ${isDrawing ? html`<p role="status">Click ${this.#corner ? "the opposite" : "one"} corner on the map.</p>` : nothing}
      ${renderTextForm({ ...field, value: this.#box?.join(", "), isOptional: true }, onText)}`;
  }

  #renderSpanControls(info: VariableInfo, axis: number): TemplateResult {
    const { name, size } = info.dims[axis];
    const span = this.#getSpan(info, axis);
    const set = (to: IndexSpan): void => {
      this.#spans.set(`${size} ${name}`, to);
      this.#session.refresh();
    };
    const shown = this.#session.layers.chosen.scene?.index[axis] ?? 0;
    const isAll = span[1] - span[0] === size;
    return html`<div class="span" role="group" aria-label=${name}>
      <div class="spread"><h3>${name}</h3>${renderCheckbox(`All ${size.toLocaleString("en")}`, isAll, (isOn) => set(isOn ? [0, size] : [shown, shown + 1]))}</div>
      ${renderSpanSliders(info, axis, span, set)}
    </div>`;
  }
}
