// Browses accounts, containers and their folders.

import { card, field, html, inlineForm, name, row, table, update } from "./dom.js";
import { download, get, link, put, remove } from "./server.js";
import { trail } from "./trail.js";
import { uploader } from "./uploads.js";
import { bytes, count, date, number } from "./words.js";

const entryLink = (kind, href, text) => html("a", { class: `entry ${kind}`, href }, name(text));
const changed = (entry) => (entry.last_modified ? date(Date.parse(`${entry.last_modified}Z`) / 1000) : "");

/** A table that grows by a page at a time. */
function listing(visit, place, { title, headings, rowOf, summaryOf, empty }) {
  const body = html("tbody");
  const summary = html("span");
  const note = html("p", { class: "empty" }, "Loading…");
  const filter = html("input", { type: "search", name: "filter", "aria-label": "Names that start with", placeholder: "Names that start with…", value: place.filter, oninput: () => {
    // In the address, so that Back finds it again.
    history.replaceState(null, "", link("storage", { ...place, filter: filter.value }));
    load();
  } });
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
      update(note, body.firstChild ? null : filter.value ? "No name starts like that." : await empty());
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
    card("Accounts", "those that have had a user", table(["Name"], body)),
  ];
}

function containers(visit, { account, filter }) {
  const container = html("input", { name: "container", required: true });
  const policy = html("select", { name: "policy" });
  visit.attempt("policies", async () => update(policy, (await get("session")).policies.map((text) => html("option", {}, text))));
  const create = () => visit.attempt("create", async () => {
    await put({ account, container: container.value, policy: policy.value }).catch((error) => {
      throw error.status === 409 ? new Error(`The container ${container.value} exists already, in another policy.`) : error;
    });
    location.hash = link("storage", { account, container: container.value });
  });
  return [
    inlineForm(create, "Create", field("New container", container), field("Policy", policy)),
    listing(visit, { account, filter }, {
      title: "Containers",
      headings: ["Name", "Objects", "Size", "Changed"],
      rowOf: (entry) => row(
        entryLink("folder", link("storage", { account, container: entry.name }), entry.name),
        number(entry.count), bytes(entry.bytes), changed(entry)),
      summaryOf: (headers) =>
        `${count(headers["X-Account-Container-Count"], "container")} · ${bytes(Number(headers["X-Account-Bytes-Used"]))}`,
      empty: async () => ((await get("session")).accounts.includes(account)
        ? "This account has no containers."
        : "No such account is known: it has no user and no container. Check its spelling."),
    }).element,
  ];
}

function objects(visit, { account, container, prefix = "", filter }) {
  const folderRow = ({ subdir }) =>
    row(entryLink("folder", link("storage", { account, container, prefix: subdir }), subdir.slice(prefix.length)), "", "", "", "");
  const objectRow = (entry) => {
    const object = { account, container, object: entry.name };
    const text = entry.name.slice(prefix.length) || entry.name;
    const onclick = () => visit.attempt("download", () => download(object));
    const erase = () => confirm(`Delete ${entry.name}?`) && visit.attempt("delete", () => remove(object).then(() => list.load()));
    return row(entryLink("file", link("object", object), text), bytes(entry.bytes), name(entry.content_type), changed(entry), [
      html("button", { type: "button", class: "small", "aria-label": `Download ${text}`, onclick }, "Download"),
      html("button", { type: "button", class: "small", "aria-label": `Delete ${text}`, onclick: erase }, "Delete"),
    ]);
  };
  const list = listing(visit, { account, container, prefix, filter }, {
    title: "Objects",
    headings: ["Name", "Size", "Type", "Changed", ""],
    rowOf: (entry) => (entry.subdir === undefined ? objectRow(entry) : folderRow(entry)),
    summaryOf: (headers) =>
      `${headers["X-Storage-Policy"]} · ${count(headers["X-Container-Object-Count"], "object")} · ${bytes(Number(headers["X-Container-Bytes-Used"]))}`,
    empty: () => "Nothing is here yet.",
  });
  list.element.classList.add("objects");
  visit.on("stored", ({ detail }) => detail.account === account && detail.container === container && list.load());
  const folder = html("input", { name: "folder", required: true });
  const makeFolder = () => visit.attempt("folder", async () => {
    const path = prefix + folder.value.replace(/\/*$/, "/");
    await put({ account, container, object: path }, { headers: { "Content-Type": "application/directory", "If-None-Match": "*" } })
      .catch((error) => error.status === 412 || Promise.reject(error));
    location.hash = link("storage", { account, container, prefix: path });
  });
  return [uploader(visit, { account, container }, prefix), inlineForm(makeFolder, "Create", field("New folder", folder)), list.element];
}

export function storagePage(visit, place) {
  const contents = !place.account ? accounts : place.container ? objects : containers;
  return html("div", { class: "stack" }, trail(place, place.prefix), contents(visit, place));
}
