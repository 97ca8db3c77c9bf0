// The check must refuse what is known to be too new.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { findings } from "./styles.js";

const NEW_STYLES = [
  "a { &.b { top: 0 } }",
  "a { b { top: 0 } }",
  "a { @media print { top: 0 } }",
  "a:not(:has(b)) { top: 0 }",
  "a { --on: color-mix(in srgb, red, blue) }",
  "a { grid-template-rows: subgrid }",
  "a { text-wrap: balance }",
  "a { height: 1lh }",
  'a { content: "x" / "" }',
  "@starting-style { a { top: 0 } }",
  "@media (scripting: none) { a { top: 0 } }",
];
const NEW_SCRIPTS = [
  "[1].toSorted()",
  "Object.groupBy([1], String)",
  "Promise.withResolvers()",
  "new Set().union(new Set())",
  "/a/v",
  "AbortSignal.any([])",
  'URL.canParse("")',
  "navigator.wakeLock.request()",
  "document.body.showPopover()",
  "new Highlight()",
];

for (const css of NEW_STYLES) test(css, () => assert.notDeepEqual(findings(css), []));

test("tsc refuses each new feature of scripts, and allows a guarded one", () => {
  const lines = [...NEW_SCRIPTS, "navigator.wakeLock?.request()"];
  const config = { extends: "../../tsconfig.json", include: ["new.js"] };
  writeFileSync("node_modules/.cache/new.js", lines.join(";\n"));
  writeFileSync("node_modules/.cache/tsconfig.json", JSON.stringify(config));
  const { stdout } = spawnSync("tsc -p node_modules/.cache", { shell: true, encoding: "utf8" });
  const refused = lines.filter((_, index) => stdout.includes(`new.js(${index + 1},`));
  assert.deepEqual(refused, NEW_SCRIPTS);
});
