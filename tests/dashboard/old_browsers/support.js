// Which of the oldest browsers lack a feature, by MDN's compatibility data.

import compatibility from "@mdn/browser-compat-data/forLegacyNode";

// The oldest that the dashboard's start.js lets in. Chrome 109 and Firefox 115 must stay in,
// since they are the last versions for Windows 7 and 8.
const OLDEST = { chrome: 108, firefox: 112, safari: 16.4 };

/** For a path such as "css.selectors.has". A path that MDN does not list is lacked by none. */
export function lackedBy(path) {
  const support = path.split(".").reduce((at, key) => at?.[key], compatibility)?.__compat?.support;
  return Object.entries(support ? OLDEST : {})
    .filter(([name, version]) => ![support[name]].flat().some((entry) => covers(entry, version)))
    .map((browser) => browser.join(" "));
}

function covers({ version_added, version_removed, flags, prefix, alternative_name }, version) {
  const isBy = (named) => Number.parseFloat(String(named).replace("≤", "")) <= version;
  return isBy(version_added) && !isBy(version_removed) && !(flags || prefix || alternative_name);
}
