// Recognises the columns of coordinates by their names.

/** The columns of a header that may hold x, and those that may hold y, by their indices. */
export type ColumnCandidates = readonly [x: number[], y: number[]];

/** Returns the words of a column's name, in lower case and without accents, so "Länge (°O)" gives "lange" and "o". */
function splitWords(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").replace(/wgs.?(19)?84|epsg.?\d+/gi, " ");
  const plain = spaced.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return plain.match(/\p{L}+|\d+/gu) ?? [];
}

const toWordSet = (words: string): ReadonlySet<string> => new Set(splitWords(words));

const DEGREE_WORDS = [
  `lon long lng longitude longitud longitudine longitudes londd longdd länge laenge längengrad laengengrad lengtegraad
   długość délka längdgrad længdegrad lengdegrad pituusaste hosszúság boylam bujur долгота довгота 经度 經度 経度 경도`,
  `lat latitude latitud latitudine latitudes latdd breite breitengrad breedtegraad szerokość šířka breddgrad breddegrad
   leveysaste szélesség enlem lintang широта 纬度 緯度 위도`,
].map(toWordSet);
const PLANE_WORDS = [
  "x xcoord xcoordinate easting eastings east rechtswert ostwert ost",
  "y ycoord ycoordinate northing northings north hochwert nordwert nord",
].map(toWordSet);
/** The words that give a unit or a direction, and so do not make a column another one. */
const FILLER_WORDS = toWordSet(
  `deg degree degrees dec decimal dd dms grad degrés grados in m n s e w o north south east west gps point coord
   coordinate coordinates geographic geo geogr geographische geograficzna zeměpisná utm`,
);

/** Returns the columns whose names have one of some words. If `isWhole`, they must have no other word but fillers. */
function findNamed(header: readonly string[][], words: ReadonlySet<string>, isWhole: boolean): number[] {
  const matches = (name: readonly string[]): boolean =>
    name.some((word) => words.has(word)) &&
    (!isWhole || name.every((word) => words.has(word) || FILLER_WORDS.has(word)));
  return [...header.keys()].filter((column) => matches(header[column]));
}

/**
 * Returns the columns that a header's names suggest, or undefined if it lacks those of x or of y. Longitude and latitude
 * are preferred to x and y, unless the coordinates are known not to be degrees. "lat" is preferred to "lat_error".
 */
export function findCoordinateColumns(names: readonly string[], isDegrees: boolean): ColumnCandidates | undefined {
  // ERDDAP writes a row of units under the header, which must not be taken for it.
  const header = names.map((name) => (/^degrees?[_ ](east|north)$/i.test(name) ? [] : splitWords(name.slice(0, 100))));
  for (const vocabulary of isDegrees ? [DEGREE_WORDS, PLANE_WORDS] : [PLANE_WORDS, DEGREE_WORDS]) {
    const [x, y] = vocabulary.map((words) => {
      const whole = findNamed(header, words, true);
      // A name such as "lon2" is as good a candidate as "lon" itself.
      const withoutNumbers = header.map((name) => name.filter((word) => !/^\d$/.test(word)));
      return whole.length > 0 ? findNamed(withoutNumbers, words, true) : findNamed(header, words, false);
    });
    if (x.length > 0 && y.length > 0 && String(x) !== String(y)) return [x, y];
  }
  return undefined;
}

/** Returns whether a column's name says that it counts degrees west or south, as in "Lon (°W)". */
export function countsBackwards(name: string, axis: number): boolean {
  const words = splitWords(name);
  const [backwards, forwards] = axis === 0 ? [/^w(est)?$/, /^e(ast)?$/] : [/^s(outh)?$/, /^n(orth)?$/];
  return words.some((word) => backwards.test(word)) && !words.some((word) => forwards.test(word));
}
