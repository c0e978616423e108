import type { Range } from "./stretch.js";

/** How planes of physical values become colours. */
export interface Coloring {
  readonly mode: "scale" | "rgb" | "palette";
  /** One for a scale, three for RGB. */
  readonly ranges: readonly Range[];
  /** RGBA bytes: the steps of a scale, or the entries of a palette. */
  readonly table: Uint8Array;
  /** The value that is fully opaque, where the last plane is alpha. */
  readonly opaque?: number;
  /** What stands for a missing channel of an RGB pixel that has others. Else that channel is dark. */
  readonly missingChannel?: number;
}

/** The colour table is a texture this wide, with as many rows as it takes. */
export const TABLE_WIDTH = 256;

const uniformBlock = `layout(std140) uniform rasterUniforms {
  mat4 corners;
  vec4 window;
  vec3 low;
  highp int mode;
  vec3 width;
  float opaque;
  vec3 missing;
  highp int tableLength;
} raster;
`;

export const rasterModule = {
  name: "raster",
  vs: uniformBlock,
  fs: uniformBlock,
  uniformTypes: {
    corners: "mat4x4<f32>",
    window: "vec4<f32>",
    low: "vec3<f32>",
    mode: "i32",
    width: "vec3<f32>",
    opaque: "f32",
    missing: "vec3<f32>",
    tableLength: "i32",
  },
} as const;

const MODES = ["scale", "rgb", "palette"];

export function coloringUniforms({ mode, ranges, table, opaque, missingChannel }: Coloring): object {
  const three = [0, 1, 2].map((channel) => ranges[channel] ?? [0, 1]);
  return {
    mode: MODES.indexOf(mode),
    low: three.map(([min]) => min),
    width: three.map(([min, max]) => max - min),
    missing: three.map(([min]) => missingChannel ?? min),
    opaque: opaque ?? 0,
    tableLength: table.length / 4,
  };
}

export const vertexShader = `#version 300 es
out vec2 share;

void main() {
  share = mix(raster.window.xy, raster.window.zw, vec2(gl_VertexID & 1, gl_VertexID >> 1));
  gl_Position = raster.corners[gl_VertexID];
}
`;

export const fragmentShader = `#version 300 es
precision highp float;
precision highp int;

uniform highp sampler2D valueTexture;
uniform sampler2D tableTexture;
in vec2 share;
out vec4 color;

// Some drivers compile isnan() away.
bool isMissing(float value) {
  return (floatBitsToUint(value) & 0x7fffffffu) > 0x7f800000u;
}

vec3 tableEntry(int index) {
  return texelFetch(tableTexture, ivec2(index % ${TABLE_WIDTH}, index / ${TABLE_WIDTH}), 0).rgb;
}

void main() {
  ivec2 size = textureSize(valueTexture, 0);
  ivec2 pixel = clamp(ivec2(share * float(size.x)), 0, size.x - 1);
  float first = texelFetch(valueTexture, pixel, 0).r;
  vec3 rgb;
  if (raster.mode == ${MODES.indexOf("rgb")}) {
    float second = texelFetch(valueTexture, pixel + ivec2(0, size.x), 0).r;
    float third = texelFetch(valueTexture, pixel + ivec2(0, 2 * size.x), 0).r;
    bvec3 absent = bvec3(isMissing(first), isMissing(second), isMissing(third));
    if (all(absent)) discard;
    rgb = clamp((mix(vec3(first, second, third), raster.missing, absent) - raster.low) / raster.width, 0.0, 1.0);
  } else if (isMissing(first)) {
    discard;
  } else if (raster.mode == ${MODES.indexOf("palette")}) {
    if (first < 0.0 || first >= float(raster.tableLength)) discard;
    rgb = tableEntry(int(first));
  } else {
    float place = clamp((first - raster.low.x) / raster.width.x, 0.0, 1.0);
    rgb = tableEntry(int(place * float(raster.tableLength - 1) + 0.5));
  }
  float alpha = 1.0;
  if (raster.opaque > 0.0) {
    float stored = texelFetch(valueTexture, pixel + ivec2(0, size.y - size.x), 0).r;
    alpha = clamp((isMissing(stored) ? raster.missing.x : stored) / raster.opaque, 0.0, 1.0);
  }
  color = vec4(rgb, alpha);
}
`;
