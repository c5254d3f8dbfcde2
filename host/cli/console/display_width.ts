import { eastAsianWidth } from "get-east-asian-width";

const NARROW = /^[ -~]*$/;
/** Marks that sit on another letter, invisible controls, and the later parts of a Hangul syllable. */
const TAKES_NO_CELL =
  /(?!\u00AD)[\p{Mn}\p{Me}\p{Cf}\p{Cc}\u1160-\u11FF\uD7B0-\uD7FF]/gu;
/** A flag, a sign that asks to be drawn as an emoji, or several emoji that are drawn as one. */
const JOINED_EMOJI =
  /^(\p{Regional_Indicator}{2}|\p{Emoji}\uFE0F|\p{Extended_Pictographic}(\p{Emoji_Modifier}|\u200D))/u;

let graphemes: Intl.Segmenter | undefined;

function widthOfGrapheme(grapheme: string): number {
  if (JOINED_EMOJI.test(grapheme)) return 2;
  return [...grapheme.replace(TAKES_NO_CELL, "")].reduce(
    (sum, character) => sum + eastAsianWidth(character.codePointAt(0) ?? 0),
    0,
  );
}

/** How many cells of a terminal a line of text takes. */
export function displayWidth(text: string): number {
  if (NARROW.test(text)) return text.length;
  graphemes ??= new Intl.Segmenter();
  return [...graphemes.segment(text)].reduce(
    (sum, { segment }) => sum + widthOfGrapheme(segment),
    0,
  );
}
