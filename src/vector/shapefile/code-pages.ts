import { decodeUtf8OrWindows1252 } from "../../model/text/json.js";

/** The values of a .dbf's language byte that stand for each code page. They are those that GDAL knows. */
const LANGUAGE_BYTES: Record<string, number[]> = {
  437: [1, 11, 13, 15, 17, 21, 24, 25, 27],
  737: [106],
  850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  852: [31, 34, 35, 64, 100, 135],
  857: [107, 136],
  860: [36],
  861: [103],
  863: [28, 108],
  865: [8, 23, 102],
  866: [38, 101],
  874: [80, 124],
  932: [19, 123],
  936: [77, 122],
  949: [78, 121],
  950: [79, 120],
  1250: [200],
  1251: [201],
  1252: [3, 87, 88, 89],
  1253: [203],
  1254: [202],
  1257: [204],
  10000: [4],
  10007: [150],
};

/** The labels that `TextDecoder` has for code pages, where they are not `windows-NUMBER`. */
const LABELS = new Map([
  ["866", "ibm866"],
  ["932", "shift_jis"],
  ["936", "gbk"],
  ["949", "euc-kr"],
  ["950", "big5"],
  ["10000", "macintosh"],
  ["10007", "x-mac-cyrillic"],
  ["20866", "koi8-r"],
  ["65001", "utf-8"],
]);

/** The characters from 128 to 255 of the DOS code pages, which `TextDecoder` lacks. */
const DOS_CHARACTERS = new Map([
  [
    "437",
    "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0",
  ],
  [
    "737",
    "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩαβγδεζηθικλμνξοπρσςτυφχψ░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀ωάέήϊίόύϋώΆΈΉΊΌΎΏ±≥≤ΪΫ÷≈°∙·√ⁿ²■\xa0",
  ],
  [
    "850",
    "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0",
  ],
  [
    "852",
    "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐└┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\xad˝˛ˇ˘§÷¸°¨˙űŘř■\xa0",
  ],
  [
    "857",
    "ÇüéâäàåçêëèïîıÄÅÉæÆôöòûùİÖÜø£ØŞşáíóúñÑĞğ¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ºªÊËÈ\ufffdÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµ\ufffd×ÚÛÙìÿ¯´\xad±\ufffd¾¶§÷¸°¨·¹³²■\xa0",
  ],
  [
    "860",
    "ÇüéâãàÁçêÊèÍÔìÃÂÉÀÈôõòÚùÌÕÜ¢£Ù₧ÓáíóúñÑªº¿Ò¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0",
  ],
  [
    "861",
    "ÇüéâäàåçêëèÐðÞÄÅÉæÆôöþûÝýÖÜø£Ø₧ƒáíóúÁÍÓÚ¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0",
  ],
  [
    "863",
    "ÇüéâÂà¶çêëèïî‗À§ÉÈÊôËÏûù¤ÔÜ¢£ÙÛƒ¦´óú¨¸³¯Î⌐¬½¼¾«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0",
  ],
  [
    "865",
    "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø₧ƒáíóúñÑªº¿⌐¬½¼¡«¤░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0",
  ],
]);

type DecodeField = (bytes: Uint8Array) => string;

/** Returns the decoder of a code page, which is written like `UTF-8`, `1251`, `ANSI 1251`, `CP850` or `88592`. */
function findDecoder(codePage: string): DecodeField | undefined {
  const isoPart = /8859[-_ ]?(\d+)$/.exec(codePage)?.[1];
  const number = /^(?:ansi|oem|cp|windows|ibm)?[-_ ]?(\d+)$/i.exec(codePage)?.[1] ?? "";
  // GDAL marks a table as Western European by default, and programs then write UTF-8 into it.
  if (isoPart === "1" || number === "1252") return decodeUtf8OrWindows1252;
  const dos = DOS_CHARACTERS.get(number);
  if (dos) return (bytes) => Array.from(bytes, (byte) => dos[byte - 128] ?? String.fromCharCode(byte)).join("");
  const label = isoPart ? `iso-8859-${isoPart}` : (LABELS.get(number) ?? (number ? `windows-${number}` : codePage));
  try {
    const decoder = new TextDecoder(label.replace(/^utf.?8$/i, "utf-8"));
    return (bytes) => decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/**
 * Returns the decoder for the text of a .dbf, by its .cpg file or else by its language byte. If neither names a known
 * code page, text that is not UTF-8 is read as Windows-1252, and `listNotices` then says so.
 */
export function createDbfDecoder(
  cpg: string | undefined,
  languageByte: number,
): { decode: DecodeField; listNotices(): string[] } {
  const codePage = cpg?.trim() || Object.keys(LANGUAGE_BYTES).find((key) => LANGUAGE_BYTES[key].includes(languageByte));
  const known = codePage && findDecoder(codePage);
  if (known) return { decode: known, listNotices: () => [] };
  const utf8 = new TextDecoder();
  let isGuessed = false;
  const cause = codePage ? `has the unknown code page ${JSON.stringify(codePage.slice(0, 30))}` : "names no code page";
  const notice = `${cause}, so it is read as Windows-1252. If names look wrong, put the code page in a .cpg file.`;
  return {
    decode(bytes) {
      const text = decodeUtf8OrWindows1252(bytes);
      isGuessed ||= text !== utf8.decode(bytes);
      return text;
    },
    listNotices: () => (isGuessed ? [notice] : []),
  };
}
