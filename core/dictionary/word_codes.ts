// The standard's 5,600 keywords are made of 2,200 words. The packed tables hold a code for each word: one digit for
// the commonest, and two for the rest. That is a fifth smaller even after gzip, and can be searched without spelling.

/** The printable characters that a template literal holds as they are, but for the counts. */
export const DIGITS = ",-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[]^_abcdefghijklmnopqrstuvwxyz{|}~";

/** The signs for 0 to 9 in a packed list. */
const COUNTS = "!\"#%&'()*+";

/** How many codes have one digit. The other digits open the codes that have two. */
export const SHORT_CODES = 53;

/** The words of a keyword: `RTImageSOP` has `RT`, `Image` and `SOP`. */
export function wordsOf(keyword: string): string[] {
  return keyword.split(/(?=[A-Z][a-z])|(?<=[a-z])(?![a-z])/);
}

/** The codes of some words. A word that is not in `vocabulary` gives a tab, which no table has. */
export function toCodes(words: readonly string[], vocabulary: readonly string[]): string {
  return words.map((word) => {
    const index = vocabulary.indexOf(word), long = index - SHORT_CODES;
    if (long < 0) return DIGITS[index] ?? "\t";
    return DIGITS[SHORT_CODES + Math.floor(long / DIGITS.length)] + DIGITS[long % DIGITS.length];
  }).join("");
}

/** The words that some codes stand for. */
export function fromCodes(codes: string, vocabulary: readonly string[]): string[] {
  const words: string[] = [];
  for (let at = 0; at < codes.length;) {
    const first = DIGITS.indexOf(codes[at++]), page = first - SHORT_CODES;
    words.push(vocabulary[page < 0 ? first : SHORT_CODES + page * DIGITS.length + DIGITS.indexOf(codes[at++])]);
  }
  return words;
}

/** Packs words or codes. Each opens with a sign for how many characters it shares with the one before. */
export function packList(list: readonly string[]): string {
  return list.map((text, index) => {
    let shared = 0;
    while (shared < Math.min(9, text.length) && text[shared] === list[index - 1]?.[shared]) shared++;
    return COUNTS[shared] + text.slice(shared);
  }).join("");
}

/** The inverse of {@link packList}. */
export function unpackList(packed: string): string[] {
  let text = "";
  return (packed.match(/.[^!-+]*/g) ?? []).map((entry) =>
    text = text.slice(0, COUNTS.indexOf(entry[0])) + entry.slice(1)
  );
}
