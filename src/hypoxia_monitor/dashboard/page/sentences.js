// The service speaks and stores English. Its sentences are recognised by their patterns, as
// translation/sentences.py does for the report.

const SENTENCE_END = /\. (?![^“]*”)/;
// Matching takes a time that grows with a power of the length.
const LONGEST_SENTENCE = 500;
const MOST_REMEMBERED = 5000;

/**
 * @param {Map<string, string>} entries Such as "Chair {0} is in use", the most specific first.
 * @returns {(text: string) => string} It leaves a sentence that it does not know as it is.
 */
export function sentenceTranslator(entries) {
  const patterns = [...entries]
    .filter(([english]) => english.includes("{0}"))
    .map(([english, words]) => {
      const literals = english.split(/\{\d\}/).map((part) => part.replace(/[^\w\s]/g, "\\$&"));
      return { pattern: new RegExp(`^${literals.join("(.*?)")}$`), words };
    });
  /** @type {Map<string, string>} */
  const remembered = new Map();

  /** @param {string} english @returns {string} */
  function phrase(english) {
    if (/^-?\d+\.\d+$/.test(english)) return english.replace(".", ",");
    const exact = entries.get(english);
    if (exact || english.length > LONGEST_SENTENCE) return exact ?? english;
    const found = patterns.find(({ pattern }) => pattern.test(english));
    const values = found?.pattern.exec(english)?.slice(1) ?? [];
    // What the translation quotes is a name or someone's own words.
    const filled = found?.words.replace(/(«?)\{(\d)\}/g, (_, quote, index) =>
      quote ? quote + values[index] : phrase(values[index] ?? ""),
    );
    return filled ?? english;
  }

  return (text) => {
    if (remembered.size > MOST_REMEMBERED) remembered.clear();
    if (!remembered.has(text)) {
      const sentences = text.replace(/\.$/, "").split(SENTENCE_END).map(phrase);
      remembered.set(text, sentences.join(". ") + (text.endsWith(".") ? "." : ""));
    }
    return remembered.get(text) ?? text;
  };
}
