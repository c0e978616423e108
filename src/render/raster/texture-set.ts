import type { RasterDrawing } from "./map-frame.js";
import { TABLE_WIDTH } from "./raster-shader.js";

/** The pixels of a texture: physical values as one float each, or colours as four bytes each. */
export interface TextureImage {
  readonly width: number;
  readonly height: number;
  readonly data: Float32Array | Uint8Array;
}

/** Returns a colour table as an image, with its last row padded. */
function toTableImage(table: Uint8Array): TextureImage {
  const height = Math.max(1, Math.ceil(table.length / 4 / TABLE_WIDTH));
  const data = new Uint8Array(4 * TABLE_WIDTH * height);
  data.set(table);
  return { width: TABLE_WIDTH, height, data };
}

/**
 * The textures of the tiles and colour tables that are being drawn, and of no others. A tile is a float texture with
 * its planes one below another, so a change of style uploads no values.
 */
export class TextureSet<Texture> {
  #textures = new Map<TextureImage["data"] | null, Texture>();
  readonly #create: (image: TextureImage) => Texture;
  readonly #destroy: (texture: Texture) => void;

  constructor(create: (image: TextureImage) => Texture, destroy: (texture: Texture) => void) {
    this.#create = create;
    this.#destroy = destroy;
  }

  /** Uploads what some drawings need, and frees all the rest. */
  update(drawings: readonly RasterDrawing[]): void {
    const [unused, used] = [this.#textures, new Map<TextureImage["data"], Texture>()];
    const use = (data: TextureImage["data"], toImage: () => TextureImage): void => {
      used.set(data, used.get(data) ?? unused.get(data) ?? this.#create(toImage()));
      unused.delete(data);
    };
    for (const { quads, coloring } of drawings) {
      use(coloring.table, () => toTableImage(coloring.table));
      for (const { values: data, tile } of quads.map(({ source }) => source))
        if (data) use(data, () => ({ width: tile.size, height: data.length / tile.size, data }));
    }
    for (const texture of unused.values()) this.#destroy(texture);
    this.#textures = used;
  }

  /** Returns the texture of a tile's values, or of a colour table, that was given to `update`. */
  get(data: TextureImage["data"] | null): Texture | undefined {
    return this.#textures.get(data);
  }
}
