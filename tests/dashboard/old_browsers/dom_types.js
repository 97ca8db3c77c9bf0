// TypeScript's types of the DOM, changed so that tsc refuses what an old browser lacks.

import { lackedBy } from "./support.js";

// Each declaration follows a link to its page at MDN, which names the feature.
const DECLARATION =
  /(docs\/Web\/API\/([\w/]+)\)\s*\*\/\s*)((?:(?:declare|var|function|interface|readonly|get) )*)(\w+)\??/g;

const isLacking = (page) => lackedBy(`api.${page.replaceAll("/", ".")}`).length > 0;

/** A member that is lacking becomes optional, so that `?.` may use it. Anything else is renamed. */
export function oldDomTypes(types) {
  const classes = [];
  const marked = types.replace(DECLARATION, (whole, link, page, keywords, name) => {
    const [owner, member] = page.split("/");
    // The members of a class that is lacking are reached only through a guard.
    if (!isLacking(page) || (member && isLacking(owner))) return whole;
    if (keywords === "interface ") {
      classes.push(name);
      return whole;
    }
    const isMember = ["", "readonly "].includes(keywords);
    return link + keywords + (isMember ? `${name}?` : `lacking_${name}`);
  });
  return marked.replace(/^declare var (\w+)/gm, (whole, name) =>
    classes.includes(name) ? `declare var lacking_${name}` : whole,
  );
}
