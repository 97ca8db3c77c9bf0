// Views describe the page with `h`, and `patch` changes only what differs. Elements live on, so
// focus, typing and a click in progress survive. Text only ever becomes a text node.
// A view that is given again, as the same object, is skipped with all that it holds.

/**
 * @typedef {object} Special
 * @property {string} [key] Identity among siblings. Without one, it is the position.
 * @property {(event: MouseEvent) => unknown} [onclick]
 * @property {(event: SubmitEvent) => unknown} [onsubmit]
 * @property {(value: string) => unknown} [onvalue] A field was typed in, or a choice made.
 * @property {(element: Element) => void} [created] Called once, when it is in the page.
 * @property {(element: Element) => void} [updated] Called after each patch with a new view.
 * @typedef {Special & Record<string, unknown>} Props
 * @typedef {{ tag: string, props: Props, children: Child[] }} View
 * @typedef {View | string | null | undefined | false} Child
 * @typedef {{ key: string, node: Element | Text, view?: View }} Shown
 */

const SVG = "http://www.w3.org/2000/svg";
const NOT_ATTRIBUTES = new Set(["key", "onclick", "onsubmit", "onvalue", "created", "updated"]);

/** @type {WeakMap<Element, Shown[]>} */
const shownIn = new WeakMap();

/**
 * @param {string} selector A tag and its classes, as in "button.primary".
 * @param {Props} [props] Attributes; null and false leave one out.
 * @param {Child[]} children
 * @returns {View}
 */
export function h(selector, props = {}, ...children) {
  const [tag = "", ...classes] = selector.split(".");
  const names = [...classes, props.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: names || null }, children };
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function patch(parent, children) {
  /** @type {Array<() => void>} */
  const hooks = [];
  patchChildren(parent, children, hooks);
  // After all changes, so that hooks which measure cause one layout between them.
  for (const hook of hooks) {
    try {
      hook();
    } catch (error) {
      reportError(error);
    }
  }
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 * @param {Array<() => void>} hooks
 */
function patchChildren(parent, children, hooks) {
  const wanted = keyed(children);
  const kept = new Map();
  for (const old of shownIn.get(parent) ?? []) {
    if (wanted.has(old.key)) kept.set(old.key, old);
    else old.node.remove();
  }
  const shown = [];
  let next = parent.firstChild;
  for (const [key, child] of wanted) {
    /** @type {Shown} */
    const item = kept.get(key) ?? create(parent, key, child, hooks);
    if (item.node === next) next = next.nextSibling;
    else parent.insertBefore(item.node, next);
    update(item, child, hooks);
    shown.push(item);
  }
  shownIn.set(parent, shown);
}

/** @param {Child[]} children */
function keyed(children) {
  /** @type {Map<string, View | string>} */
  const wanted = new Map();
  children.forEach((child, index) => {
    if (!child) return;
    const key = typeof child === "string" ? "" : `${child.tag} ${child.props.key ?? ""}`;
    const isNamed = typeof child !== "string" && child.props.key && !wanted.has(key);
    wanted.set(isNamed ? key : `${index} ${key}`, child);
  });
  return wanted;
}

/**
 * @param {Element} parent
 * @param {string} key
 * @param {View | string} child
 * @param {Array<() => void>} hooks
 * @returns {Shown}
 */
function create(parent, key, child, hooks) {
  if (typeof child === "string") return { key, node: new Text() };
  const isSvg = child.tag === "svg" || parent.namespaceURI === SVG;
  const node = isSvg ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
  const { created } = child.props;
  if (created) hooks.push(() => created(node));
  return { key, node };
}

/**
 * @param {HTMLElement} node
 * @param {Props} props
 */
function listen(node, { onclick, onsubmit, onvalue }) {
  node.onclick = onclick ? (event) => void onclick(event) : null;
  node.onsubmit = onsubmit ? (event) => void onsubmit(event) : null;
  node.oninput = onvalue ? () => void onvalue(/** @type {HTMLInputElement} */ (node).value) : null;
}

/**
 * @param {Shown} item
 * @param {View | string} child
 * @param {Array<() => void>} hooks
 */
function update(item, child, hooks) {
  const { node } = item;
  if (typeof child === "string" || node instanceof Text) {
    if (node.nodeValue !== child) node.nodeValue = String(child);
    return;
  }
  if (child === item.view) return;
  const before = item.view?.props ?? {};
  for (const name of Object.keys({ ...before, ...child.props })) {
    const value = child.props[name];
    if (NOT_ATTRIBUTES.has(name) || value === before[name]) continue;
    if (value === null || value === undefined || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value === true ? "" : String(value));
  }
  item.view = child;
  if (node instanceof HTMLElement) listen(node, child.props);
  patchChildren(node, child.children, hooks);
  const { updated } = child.props;
  if (updated) hooks.push(() => updated(node));
}
