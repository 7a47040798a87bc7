// Browses accounts, containers and their folders.

import { card, field, html, name, row, table, update } from "./dom.js";
import { download, get, link, put } from "./server.js";
import { trail } from "./trail.js";
import { uploader } from "./uploads.js";
import { bytes, count, date, number } from "./words.js";

const entryLink = (kind, href, text) => html("a", { class: `entry ${kind}`, href }, name(text));
const changed = (entry) => (entry.last_modified ? date(Date.parse(`${entry.last_modified}Z`) / 1000) : "");

function inlineForm(action, button, ...fields) {
  const onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  return html("form", { class: "inline", onsubmit }, fields, html("button", {}, button));
}

/** A table that grows by a page at a time. */
function listing(visit, place, { title, headings, rowOf, summaryOf, empty }) {
  const body = html("tbody");
  const summary = html("span");
  const note = html("p", { class: "empty" }, "Loading…");
  const filter = html("input", { type: "search", name: "filter", "aria-label": "Names that start with", placeholder: "Names that start with…", oninput: () => load() });
  const more = html("button", { type: "button", hidden: true, onclick: () => load(last) }, "Show more");
  let last;
  let latest;

  function load(marker) {
    const turn = (latest = Symbol());
    return visit.attempt("listing", async () => {
      const page = await get("listing", { ...place, prefix: (place.prefix ?? "") + filter.value, marker }).catch((error) => {
        update(note, "This cannot be listed.");
        throw error;
      });
      if (turn !== latest) return;
      const rows = page.entries.map(rowOf);
      if (!marker) body.replaceChildren();
      body.append(...rows);
      if (marker) rows[0]?.querySelector("a").focus();
      last = page.entries.at(-1)?.subdir ?? page.entries.at(-1)?.name;
      more.hidden = !page.more;
      update(summary, summaryOf(page.headers));
      update(note, body.firstChild ? null : filter.value ? "No name starts like that." : empty);
    });
  }

  load();
  return { element: card(title, [summary, filter], table(headings, body), note, more), load };
}

function accounts(visit) {
  const body = html("tbody");
  const other = html("input", { name: "account", required: true });
  visit.attempt("accounts", async () => {
    const known = await get("session");
    update(body, known.accounts.map((account) => row(entryLink("folder", link("storage", { account }), account))));
  });
  return [
    inlineForm(() => (location.hash = link("storage", { account: other.value })), "Open", field("Another account", other)),
    card("Accounts", "those with a user in this proxy's conf", table(["Name"], body)),
  ];
}

function containers(visit, { account }) {
  const container = html("input", { name: "container", required: true });
  const policy = html("select", { name: "policy" });
  visit.attempt("policies", async () => update(policy, (await get("session")).policies.map((text) => html("option", {}, text))));
  const create = () => visit.attempt("create", async () => {
    await put({ account, container: container.value, policy: policy.value });
    location.hash = link("storage", { account, container: container.value });
  });
  return [
    inlineForm(create, "Create", field("New container", container), field("Policy", policy)),
    listing(visit, { account }, {
      title: "Containers",
      headings: ["Name", "Objects", "Size", "Changed"],
      rowOf: (entry) => row(
        entryLink("folder", link("storage", { account, container: entry.name }), entry.name),
        number(entry.count), bytes(entry.bytes), changed(entry)),
      summaryOf: (headers) =>
        `${count(headers["X-Account-Container-Count"], "container")} · ${bytes(Number(headers["X-Account-Bytes-Used"]))}`,
      empty: "This account has no containers.",
    }).element,
  ];
}

function objects(visit, { account, container, prefix = "" }) {
  const folderRow = ({ subdir }) =>
    row(entryLink("folder", link("storage", { account, container, prefix: subdir }), subdir.slice(prefix.length)), "", "", "", "");
  const objectRow = (entry) => {
    const object = { account, container, object: entry.name };
    const text = entry.name.slice(prefix.length) || entry.name;
    const onclick = () => visit.attempt("download", () => download(object));
    return row(entryLink("file", link("object", object), text), bytes(entry.bytes), name(entry.content_type), changed(entry),
      html("button", { type: "button", class: "small", "aria-label": `Download ${text}`, onclick }, "Download"));
  };
  const list = listing(visit, { account, container, prefix }, {
    title: "Objects",
    headings: ["Name", "Size", "Type", "Changed", ""],
    rowOf: (entry) => (entry.subdir === undefined ? objectRow(entry) : folderRow(entry)),
    summaryOf: (headers) =>
      `${headers["X-Storage-Policy"]} · ${count(headers["X-Container-Object-Count"], "object")} · ${bytes(Number(headers["X-Container-Bytes-Used"]))}`,
    empty: "Nothing is here yet.",
  });
  return [uploader({ account, container }, prefix, () => list.load()), list.element];
}

export function storagePage(visit, place) {
  const contents = !place.account ? accounts : place.container ? objects : containers;
  return html("div", { class: "stack" }, trail(place, place.prefix), contents(visit, place));
}
