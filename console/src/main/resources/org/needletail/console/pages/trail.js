// The way from the accounts down to a folder or an object.

import { html, name } from "./dom.js";
import { link } from "./server.js";

/** Links to what holds this, and then its own name as the page's heading. The path is a prefix, or an object's name. */
export function trail({ account, container }, path = "") {
  const steps = [["Accounts", {}]];
  if (account) steps.push([account, { account }]);
  if (container) steps.push([container, { account, container }]);
  let prefix = "";
  for (const step of path.match(/[^/]*\/|[^/]+/g) ?? []) {
    prefix += step;
    steps.push([step, { account, container, prefix }]);
  }
  const [own] = steps.pop();
  return html("div", { class: "trail" },
    html("nav", { "aria-label": "Folders above" }, steps.map(([text, place]) => html("a", { href: link("storage", place) }, name(text)))),
    html("h1", { tabindex: -1 }, name(own)));
}
