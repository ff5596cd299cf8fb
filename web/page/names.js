// Members' names. A verdict names a member, so no two may read alike.

const LONGEST = 24;

/** It passes over case, invisible characters, and how an accent is encoded. */
const collator = new Intl.Collator("en", { sensitivity: "accent" });

/** The characters of `text` as a reader counts them: a flag or a family is one. @param {string} text */
export const letters = (text) =>
  Intl.Segmenter ? Array.from(new Intl.Segmenter().segment(text), (it) => it.segment) : [...text];

/** The names in a list with commas, none of which is like another or is `taken`. @param {string} list @param {string[]} taken */
export function parseNames(list, taken) {
  const names = list
    .replace(/\p{Bidi_Control}/gu, "")
    .split(/[,，、،]/)
    .map((name) => name.replace(/[\s\u200b]+/g, " ").trim())
    .filter((name) => collator.compare(name, "") !== 0);
  if (names.length === 0) throw new Error("Give at least one name.");
  for (const [at, name] of names.entries()) {
    if (letters(name).length > LONGEST) throw new Error(`A name has at most ${LONGEST} letters.`);
    if ([...taken, ...names.slice(0, at)].some((other) => collator.compare(name, other) === 0))
      throw new Error(`The name ${name} is taken. Each member needs their own.`);
  }
  return names;
}
