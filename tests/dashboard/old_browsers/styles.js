// Finds the CSS that an old browser lacks.

import { parse, walk } from "css-tree";
import { lackedBy } from "./support.js";

// A browser that lacks these loses nothing that matters.
const OPTIONAL = [
  "properties.scrollbar-color",
  "properties.align-content.safe",
  "properties.font-size-adjust", // It matches other fonts to Segoe UI, which Windows has.
  // Each of these stands beside another browser's name for it.
  "properties.user-select",
  "properties.print-color-adjust",
  "properties.print-color-adjust.exact",
  "selectors.-webkit-progress-bar",
  "selectors.-webkit-progress-value",
  "selectors.-moz-progress-bar",
  // These refine a printed report. Firefox fits it to the sheet without zoom.
  "at-rules.page",
  "properties.break-after.avoid",
  "properties.zoom",
];

/** A line for each finding. Whatever stands in an @supports rule is left to that rule. */
export function findings(css) {
  const found = [];
  const onParseError = ({ line, message }) => found.push(`${line}: ${message}`);
  walk(parse(css, { positions: true, parseCustomProperty: true, onParseError }), function (node) {
    if (node.type === "Atrule" && node.name === "supports") return walk.skip;
    for (const feature of featuresOf(node, this).filter((name) => !OPTIONAL.includes(name))) {
      const browsers = lackedBy(`css.${feature}`).join(", ");
      if (browsers) found.push(`${node.loc.start.line}: ${feature} is not in ${browsers}`);
    }
  });
  return found;
}

/** MDN's names for what a node may be. */
function featuresOf({ type, name, property, unit, value }, { rule, atrule, declaration }) {
  const ofProperty = `properties.${declaration?.property}`;
  switch (type) {
    case "Rule":
      return rule ? ["selectors.nesting"] : [];
    case "Atrule":
      return [rule ? "selectors.nesting" : `at-rules.${name}`, `at-rules.${atrule?.name}.${name}`];
    case "Feature":
      return [`at-rules.${atrule.name}.${name}`];
    case "PseudoClassSelector":
    case "PseudoElementSelector":
      return [`selectors.${name}`];
    case "Declaration":
      return [`properties.${property}`];
    case "Identifier":
      return [`${ofProperty}.${name}`];
    case "Operator":
      return value === "/" ? [`${ofProperty}.alt_text`] : [];
    case "Dimension":
      return [`types.length.${unit}`];
    case "Function":
      return ["types", "types.color", "types.gradient", "types.image", ofProperty].map(
        (at) => `${at}.${name}`,
      );
    default:
      return [];
  }
}
