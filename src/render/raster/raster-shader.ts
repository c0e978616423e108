import type { ValueRange } from "./stretch.js";

/** How a tile's planes of physical values become colours. */
export interface Coloring {
  /**
   * - `scale` stretches one plane over a colour map.
   *   With `breaks`, it gives each class of values one colour instead.
   * - `rgb` stretches three planes over red, green and blue.
   * - `palette` has an entry for each whole value from `firstValue` on. Values beyond its ends take the colours of the
   *   ends.
   * - `cycle` gives each whole value one of a few colours, which repeat.
   */
  readonly mode: "scale" | "rgb" | "palette" | "cycle";
  /** The stretch of each colour plane: one for `scale`, and three for `rgb`. */
  readonly ranges: readonly ValueRange[];
  /** Whether the stretch is logarithmic. */
  readonly isLog: boolean;
  /** The exponent of the stretch. The default is 1. */
  readonly gamma?: number;
  /** Whether 0 is at the middle of the colour map, with a stretch of its own on each side. */
  readonly isHinged?: boolean;
  /** The rising edges of the classes of a stepped scale. Values beyond the outer two belong to the classes at the ends. */
  readonly breaks?: readonly number[];
  /**
   * The RGBA bytes of the entries of the colour map, the palette or the cycle. For a stepped scale, it has the colour of
   * each class, and then the breaks as 32-bit floats.
   */
  readonly table: Uint8Array;
  /** The value of a palette's first entry. */
  readonly firstValue: number;
  readonly opacity: number;
  /** If this is given, the plane after the colours is alpha, and this is its fully opaque value. */
  readonly opaqueValue?: number;
  /** Whether the colours have been multiplied by that alpha. */
  readonly isPremultiplied?: boolean;
  /**
   * The value to use for a channel with no data, in an RGB pixel whose other channels have data. By default it is dark.
   */
  readonly missingChannel?: number;
  /** Whether the last plane is a hillshade. */
  readonly isShaded: boolean;
}

/** The width of the colour table's texture, which has as many rows as the table needs. */
export const TABLE_WIDTH = 256;
/** On the globe, a quad is drawn as a mesh with this many squares to a side, so that it follows the curve. */
const GLOBE_STEPS = 24;

/** Returns the number of vertices that draw one quad. */
export function countVertices(isGlobe: boolean): number {
  return isGlobe ? 6 * GLOBE_STEPS ** 2 : 6;
}

// The order packs each vec3 with a float, as std140 aligns both to 16 bytes. It must match that of `uniformTypes`.
const uniformBlock = `layout(std140) uniform rasterUniforms {
  mat4 corners;
  vec4 bounds;
  vec3 low;
  float size;
  vec3 span;
  float opaque;
  vec3 missing;
  float lastEntry;
  vec2 radius;
  vec2 swipe;
  float opacity;
  float gamma;
} raster;
`;

/** The uniforms of both shaders, in the form of a luma.gl shader module, which the deck.gl layer needs. */
export const rasterModule = {
  name: "raster",
  vs: uniformBlock,
  fs: uniformBlock,
  uniformTypes: {
    /** The quad's four corners, one to a column. They are in clip space, or for the globe on its cube in view space. */
    corners: "mat4x4<f32>",
    /** The quad's left, top, right and bottom, as fractions of its tile. */
    bounds: "vec4<f32>",
    /**
     * The low end of each channel's stretch, as a logarithm if the stretch is one. For a palette, x is its first value.
     */
    low: "vec3<f32>",
    /** The tile's width and height in pixels. */
    size: "f32",
    /** The high end of each channel's stretch minus its low end. */
    span: "vec3<f32>",
    /** The value of the alpha plane that is fully opaque. */
    opaque: "f32",
    /** The value to use for each channel where it has no data. */
    missing: "vec3<f32>",
    /** The index of the colour table's last entry. */
    lastEntry: "f32",
    /** The globe's radius in clip space, along x and y. */
    radius: "vec2<f32>",
    /** The fractions of the screen's width between which to draw. */
    swipe: "vec2<f32>",
    opacity: "f32",
    gamma: "f32",
  },
} as const;

/** A value for each uniform. */
export type RasterUniforms = Record<keyof typeof rasterModule.uniformTypes, number | readonly number[]>;

type ColoringUniforms = Omit<RasterUniforms, "corners" | "bounds" | "size" | "radius" | "swipe">;

/** Returns the uniforms that depend only on the colouring. */
export function toColoringUniforms(coloring: Coloring): ColoringUniforms {
  const { mode, ranges, isLog, table, firstValue, opacity, opaqueValue, missingChannel, gamma = 1, breaks } = coloring;
  // A channel that is not used gets a range that is valid on a log scale too.
  const channelRanges = [0, 1, 2].map((channel) => ranges[channel] ?? [1, 2]);
  const scaledRanges = channelRanges.map((range) => range.map(isLog ? Math.log2 : Number));
  return {
    low: mode === "palette" ? [firstValue, 0, 0] : scaledRanges.map(([min]) => min),
    span: scaledRanges.map(([min, max]) => max - min),
    missing: channelRanges.map(([min]) => missingChannel ?? min),
    opaque: opaqueValue ?? 0,
    lastEntry: table.length / 4 - 1 - (breaks?.length ?? 0),
    opacity,
    gamma,
  };
}

/**
 * Returns the index of a value's colour in a cycle. Each time round, the cycle shifts by one, so that the classes 10,
 * 20 and 30 get different colours out of ten. The fragment shader does the same.
 */
export function getCycleIndex(value: number, colorCount: number): number {
  const whole = Math.abs(Math.floor(value));
  return (whole + Math.floor(whole / colorCount)) % colorCount;
}

/**
 * Returns the preprocessor defines that a colouring needs. Features are compiled out and not branched on, because WebGL
 * in software pays for both sides of every branch. A new range, colour map or opacity needs no new shader.
 */
export function toShaderDefines(
  { coloring, swipeRange = [0, 1] }: { coloring: Coloring; swipeRange?: readonly number[] },
  isGlobe: boolean,
): Record<string, boolean> {
  const { mode, isLog, opaqueValue, isPremultiplied = false, isShaded, gamma = 1, isHinged = false, breaks } = coloring;
  return {
    [breaks ? "IS_STEPPED" : `IS_${mode.toUpperCase()}`]: true,
    IS_LOG: isLog,
    IS_HINGED: isHinged,
    HAS_GAMMA: gamma !== 1,
    HAS_ALPHA: opaqueValue !== undefined,
    IS_PREMULTIPLIED: isPremultiplied,
    IS_SHADED: isShaded,
    IS_GLOBE: isGlobe,
    IS_SWIPED: swipeRange[0] > 0 || swipeRange[1] < 1,
  };
}

// A comment inside the shaders' text would be sent to every visitor, so the shaders are explained above it.

/**
 * The vertex shader, which draws one quad as a mesh of `steps` by `steps` squares.
 *
 * There are no vertex buffers. Each square takes six values of `gl_VertexID`, for two triangles with the corners 0, 1,
 * 2 and 1, 2, 3. `uv` is the vertex's position in the quad, from 0 to 1, at which the quad's corners are interpolated.
 * For the globe that gives a point of the cube, and normalising it moves it on to the sphere.
 *
 * It passes on `texel`, the position in the tile in pixels, and `clip`. That holds x and w of clip space for the swipe,
 * and then a depth that is negative on the far side of the globe.
 */
export const vertexShader = `#version 300 es
out vec2 texel;
out vec3 clip;

void main() {
#ifdef IS_GLOBE
  const int steps = ${GLOBE_STEPS};
#else
  const int steps = 1;
#endif
  int square = gl_VertexID / 6;
  int corner = gl_VertexID % 6 - 2 * (gl_VertexID % 6 / 3);
  vec2 uv = vec2(square % steps + (corner & 1), square / steps + (corner >> 1)) / float(steps);
  vec4 point = mix(mix(raster.corners[0], raster.corners[1], uv.x), mix(raster.corners[2], raster.corners[3], uv.x), uv.y);
  texel = mix(raster.bounds.xy, raster.bounds.zw, uv) * raster.size;
#ifdef IS_GLOBE
  vec3 onGlobe = normalize(point.xyz);
  gl_Position = vec4(onGlobe.xy * raster.radius, 0.0, 1.0);
  clip = vec3(gl_Position.xw, onGlobe.z);
#else
  gl_Position = point;
  clip = vec3(point.xw, 1.0);
#endif
}
`;

/**
 * The fragment shader, which colours the tile's pixel under each pixel of the screen, with no interpolation.
 *
 * 1. It discards what is on the far side of the globe, outside the swipe, or without data. `isMissing` tests the bits
 *    of a NaN, because some drivers optimise `isnan()` away.
 * 2. It colours the value by the mode. On a log scale, zero and less take the colour of the low end. A value that has
 *    been multiplied by alpha is divided by it first. The class of a stepped scale is found by bisection, and a value
 *    on a break belongs to the class above it.
 * 3. It takes alpha from the plane after the colours, if there is one.
 * 4. It multiplies in the hillshade of the last plane. The light on level ground is sin 45°, which leaves the colour as
 *    it is, so that the legend still holds there. Full shadow keeps a quarter of the brightness.
 */
export const fragmentShader = `#version 300 es
precision highp float;
precision highp int;

uniform highp sampler2D valueTexture;
uniform sampler2D tableTexture;
in vec2 texel;
in vec3 clip;
out vec4 color;

bool isMissing(float value) {
  return (floatBitsToUint(value) & 0x7fffffffu) > 0x7f800000u;
}

float readPlane(float plane) {
  vec2 pixel = floor(clamp(texel, 0.0, raster.size - 1.0));
  return texelFetch(valueTexture, ivec2(pixel.x, pixel.y + plane * raster.size), 0).r;
}

vec4 readTable(int index) {
  return texelFetch(tableTexture, ivec2(index & ${TABLE_WIDTH - 1}, index >> ${Math.log2(TABLE_WIDTH)}), 0);
}

#ifdef IS_LOG
#define SCALED(value) log2(max(value, 1e-37))
#else
#define SCALED(value) value
#endif

#ifdef HAS_GAMMA
#define BENT(fraction) pow(clamp(fraction, 0.0, 1.0), vec3(raster.gamma))
#else
#define BENT(fraction) clamp(fraction, 0.0, 1.0)
#endif

#ifdef IS_PREMULTIPLIED
#define STRAIGHT(value) (value * raster.opaque / max(readPlane(colorPlanes), 1.0))
#else
#define STRAIGHT(value) value
#endif

void main() {
#ifdef IS_GLOBE
  if (clip.z < 0.0) discard;
#endif
#ifdef IS_SWIPED
  float screenX = 0.5 + 0.5 * clip.x / clip.y;
  if (screenX < raster.swipe.x || screenX >= raster.swipe.y) discard;
#endif
#ifdef IS_RGB
  const float colorPlanes = 3.0;
  vec3 values = vec3(readPlane(0.0), readPlane(1.0), readPlane(2.0));
  bvec3 absent = bvec3(isMissing(values.x), isMissing(values.y), isMissing(values.z));
  if (all(absent)) discard;
  vec4 rgba = vec4(BENT((SCALED(mix(STRAIGHT(values), raster.missing, absent)) - raster.low) / raster.span), 1.0);
#else
  const float colorPlanes = 1.0;
  float value = readPlane(0.0);
  if (isMissing(value)) discard;
#endif
#ifdef IS_SCALE
#ifdef IS_HINGED
  float position = 0.5 + 0.5 * sign(value) * BENT(value / (raster.low + step(0.0, value) * raster.span)).x;
#else
  float position = BENT((SCALED(STRAIGHT(value)) - raster.low) / raster.span).x;
#endif
  vec4 rgba = readTable(int(position * raster.lastEntry + 0.5));
#endif
#ifdef IS_STEPPED
  int last = int(raster.lastEntry);
  int entry = 0;
  for (int stride = 256; stride > 0; stride /= 2) {
    int next = min(entry + stride, last);
    uvec4 bytes = uvec4(readTable(last + 1 + next) * 255.0 + 0.5);
    if (STRAIGHT(value) >= uintBitsToFloat(bytes.r | bytes.g << 8 | bytes.b << 16 | bytes.a << 24)) entry = next;
  }
  vec4 rgba = readTable(entry);
#endif
#ifdef IS_PALETTE
  vec4 rgba = readTable(int(clamp(value - raster.low.x, 0.0, raster.lastEntry)));
#endif
#ifdef IS_CYCLE
  int whole = int(min(abs(floor(value)), 1e9));
  int count = int(raster.lastEntry) + 1;
  vec4 rgba = readTable((whole + whole / count) % count);
#endif
#ifdef HAS_ALPHA
  float alpha = readPlane(colorPlanes);
  rgba.a = clamp((isMissing(alpha) ? raster.missing.x : alpha) / raster.opaque, 0.0, 1.0);
#endif
#ifdef IS_SHADED
  float light = readPlane(float(textureSize(valueTexture, 0).y / int(raster.size) - 1));
  if (!isMissing(light)) rgba.rgb = min(rgba.rgb * (0.25 + 0.75 * light / ${Math.SQRT1_2}), 1.0);
#endif
  color = vec4(rgba.rgb, rgba.a * raster.opacity);
}
`;
