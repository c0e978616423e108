/** These can be told apart with any kind of colour vision, and seen on both a light and a dark background. */
const COLORS = ["#1f83c9", "#e0670f", "#12a07a", "#cc5fa0", "#b99400", "#8a6fe0", "#d1453b", "#7c8794"];

/** Returns the colour of the line, point or zone with a given index. */
export const pickLineColor = (line: number): string => COLORS[line % COLORS.length];

/** Returns the colour of a composite's red, green or blue channel. */
export const pickChannelColor = (channel: number): string => pickLineColor([6, 2, 0][channel]);
