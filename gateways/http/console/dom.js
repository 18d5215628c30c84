// A view is a tree of plain objects, and `render` changes only what differs from the last one.
// Strings become text nodes and attribute values, never markup. Elements outlive a refresh, and so do
// their focus, scroll and half-typed input.

const SVG = "http://www.w3.org/2000/svg";
const AIMING_MS = 1500;
const drawn = new WeakMap();
let pointerMoved = Number.NEGATIVE_INFINITY;

addEventListener("pointermove", (event) => {
  pointerMoved = event.timeStamp;
});

/** h("td.num.bid", { title }, ...children). The properties are optional; `key` tells siblings apart. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const props = children[0]?.constructor === Object && !children[0].isView ? { ...children.shift() } : {};
  props.class = [...classes, props.class].filter(Boolean).join(" ") || null;
  return { isView: true, tag, props, children: flatten(children, "") };
}

// A child that is left out keeps its position, so that its siblings keep their elements.
function flatten(children, path) {
  return children.flatMap((child, at) => {
    if (Array.isArray(child)) return flatten(child, `${path}${at}.`);
    if (child == null || child === false || child === "") return [];
    const view = child.isView ? child : { tag: "#text", text: String(child) };
    const name = view.props?.key == null ? at : `:${view.props.key}`;
    return [{ ...view, place: `${path}${name} ${view.tag}` }];
  });
}

/** An `unasked` refresh leaves alone a panel that is selected or aimed at, and a row that has the focus. */
export function render(root, views, unasked) {
  patchChildren(root, flatten(views, ""), unasked);
}

function patchChildren(parent, views, unasked) {
  const wanted = new Set(views.map((view) => view.place));
  const kept = new Map();
  for (const node of [...parent.childNodes]) {
    const { place } = drawn.get(node) ?? {};
    const pinned = unasked && node.localName === "tr" && node.contains(document.activeElement);
    if (wanted.has(place) && !kept.has(place)) kept.set(place, node);
    else if (!pinned) node.remove();
  }
  let next = parent.firstChild;
  for (const view of views) {
    const old = kept.get(view.place);
    kept.delete(view.place);
    while (old && next && !wanted.has(drawn.get(next).place)) next = next.nextSibling;
    const node = old ?? create(view, parent);
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
    patch(node, view, unasked);
  }
}

function create({ tag }, parent) {
  if (tag === "#text") return document.createTextNode("");
  const drawing = tag === "svg" || parent.namespaceURI === SVG;
  return drawing ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

function patch(node, view, unasked) {
  const before = drawn.get(node)?.props ?? {};
  if (view.tag === "section" && drawn.has(node)) {
    const selected = node.toggleAttribute("data-held", unasked && isSelected(node));
    if (selected || (unasked && isAimedAt(node))) return;
  }
  drawn.set(node, view);
  if (view.tag === "#text") {
    if (node.data !== view.text) node.data = view.text;
    return;
  }
  patchChildren(node, view.children, unasked);
  for (const name of Object.keys({ ...before, ...view.props })) {
    if (name !== "key" && before[name] !== view.props[name]) set(node, name, view.props[name]);
  }
}

function set(node, name, value) {
  if (name.startsWith("on") || name === "checked") node[name] = value ?? null;
  else if (name === "value") node.value = value ?? "";
  else if (name.startsWith("--")) node.style.setProperty(name, value);
  else if (value == null || value === false) node.removeAttribute(name);
  else node.setAttribute(name, value === true ? "" : value);
}

// The rows of a flowing list must not slide out from under a click.
const isAimedAt = (node) => performance.now() - pointerMoved < AIMING_MS && node.matches(".flowing:has(tbody:hover)");

function isSelected(node) {
  const selection = getSelection();
  return !selection.isCollapsed && selection.getRangeAt(0).intersectsNode(node);
}
