// Checks the styles for old browsers, and writes the types by which tsc checks the scripts.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { oldDomTypes } from "./dom_types.js";
import { findings } from "./styles.js";

const SOURCE = "src/hypoxia_monitor";
const TYPES = "node_modules/.cache";

for (const name of readdirSync(SOURCE, { recursive: true })) {
  if (!name.endsWith(".css")) continue;
  for (const finding of findings(readFileSync(`${SOURCE}/${name}`, "utf8"))) {
    console.error(`${SOURCE}/${name}:${finding}`);
    process.exitCode = 1;
  }
}

mkdirSync(TYPES, { recursive: true });
const types = readFileSync("node_modules/@types/web/index.d.ts", "utf8");
// The files that it refers to are empty.
writeFileSync(`${TYPES}/old-dom.d.ts`, oldDomTypes(types).replace(/^.*<reference path.*$/gm, ""));
