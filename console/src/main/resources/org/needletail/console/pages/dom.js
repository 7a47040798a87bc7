// Builds pages from elements and text nodes. No string is ever parsed as markup, so a name is always shown as text.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") element.style.cssText = value;
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Makes the parent's children look like these, keeping the elements it has, and with them focus and selection. */
export function update(parent, ...children) {
  const wanted = [...html("div", {}, children).childNodes];
  wanted.forEach((node, place) => {
    const old = parent.childNodes[place];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (!old.isEqualNode(node)) adopt(old, node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function adopt(old, node) {
  if (old.nodeType === Node.TEXT_NODE) {
    old.data = node.data;
    return;
  }
  for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of node.attributes) {
    if (name === "style") old.style.cssText = node.style.cssText;
    else old.setAttribute(name, value);
  }
  update(old, ...node.childNodes);
}

export const card = (title, aside, ...children) =>
  html("section", { class: "card" }, html("header", {}, html("h2", {}, title), html("span", {}, aside)), children);

/** The tone is good, warn, bad or quiet. */
export const badge = (tone, text) => html("span", { class: `badge ${tone}` }, text);

/** Isolated, so that a right-to-left name cannot reorder what stands around it. */
export const name = (text) => html("bdi", {}, text);

export const field = (label, control) => html("label", {}, html("span", {}, label), control);

/** Pairs of a term and its value. A pair without a value is left out. */
export const facts = (pairs) =>
  html("dl", {}, pairs.filter(([, value]) => value != null).map(([term, value]) =>
    html("div", {}, html("dt", {}, term), html("dd", {}, value))));

export const table = (headings, body) =>
  html("div", { class: "scroll" },
    html("table", {}, html("thead", {}, html("tr", {}, headings.map((text) => html("th", { scope: "col" }, text)))), body));

export const row = (...cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell)));

export const progress = (label, value, max) => html("progress", { "aria-label": label, value, max });

export function inlineForm(action, button, ...fields) {
  const onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  return html("form", { class: "inline", onsubmit }, fields, html("button", {}, button));
}
