// One object: what it is, where its copies are, and what will become of it.

import { badge, card, facts, html, name, update } from "./dom.js";
import { download, get } from "./server.js";
import { trail } from "./trail.js";
import { bytes, date } from "./words.js";

const TONES = { current: "good", stale: "warn", uncommitted: "warn", deleted: "quiet", missing: "bad", failed: "bad", unreachable: "bad" };
const SHOWN_HEADERS = /^(X-Object-Meta-|X-Static-Large-Object$|X-Object-Manifest$|Content-(Location|Encoding)$)/;

function copies(location) {
  const dataFragments = location.object?.data_fragments;
  return location.places.map((place, order) => {
    const isPointer = order < location.places.length - 1;
    const role = (copy) => {
      const index = copy.fragment ?? copy.position;
      if (isPointer) return "Pointer";
      if (dataFragments == null || index == null) return location.object ? "Replica" : "Copy";
      return `${index < dataFragments ? "Data" : "Parity"} ${index}`;
    };
    const tile = (copy) =>
      html("li", { class: `copy ${TONES[copy.state]}`, title: copy.timestamp },
        html("b", {}, role(copy), copy.position == null && " (handoff)"),
        badge(TONES[copy.state], copy.state),
        html("span", {}, `${copy.device} · r${copy.region}z${copy.zone}`),
        html("span", { class: "muted" }, copy.server),
        html("span", { class: "muted" }, copy.bytes == null ? "–" : bytes(copy.bytes)));
    const title = isPointer ? "Pointers to the body" : dataFragments == null ? "Copies" : "Fragments";
    return card(title, [place.ring, html("code", {}, place.folder)], html("ul", { class: "copies" }, place.copies.map(tile)));
  });
}

/** The object's lifepoints, and what holds after the last. Those that ended before it was written never applied. */
function periodsOf({ lifepoints, written, delete_at: deleteAt }) {
  const periods = [];
  let from = written;
  for (const period of [...lifepoints, { deletable: true }]) {
    const until = Math.min(period.until ?? Infinity, (period.deletable && !period.delete && deleteAt) || Infinity);
    if (until > from) {
      periods.push({ ...period, from, until });
      from = until;
    }
    if (until < (period.until ?? Infinity)) return [...periods, { delete: true, from, until: Infinity }];
  }
  return periods;
}

function timeline(object, policy) {
  const now = Date.now() / 1000;
  const stretch = (period, place) => {
    const inForce = (place === 0 || period.from <= now) && now < period.until;
    const passed = Math.min(1, Math.max(0, (now - period.from) / (period.until - period.from)));
    return html("li", { class: period.delete ? "bad" : period.deletable ? "good" : "second", style: `--passed: ${100 * passed}%`, "aria-current": inForce && "step" },
      html("span", { class: "muted" }, `${place ? "From" : "Written"} ${date(period.from)}`),
      html("i"),
      html("b", {}, period.delete ? "Deleted" : (period.layout ?? policy)),
      html("span", {},
        inForce && badge("quiet", "now"),
        !period.delete && (period.deletable ? (object.allows_delete ? "may be deleted" : "its Allow header forbids a DELETE") : "protected from deletion"),
        !period.delete && period.until === Infinity && ", for ever"));
  };
  return card("Lifepoints", object.lifepoints.length ? "" : "none are set", html("ol", { class: "timeline" }, periodsOf(object).map(stretch)),
    object.warnings.map((text) => html("p", { class: "refusal" }, name(text))));
}

/** The headers are what a client gets, so for a manifest or a symlink they describe what it leads to. */
const details = (headers) =>
  card("Details", "", facts([
    ["Size", headers["Content-Length"] && bytes(Number(headers["Content-Length"]))],
    ["Type", name(headers["Content-Type"] ?? "")],
    ["ETag", html("code", {}, headers.Etag)],
    ["Last modified", headers["Last-Modified"]],
    ...Object.entries(headers).filter(([header]) => SHOWN_HEADERS.test(header)).map(([header, value]) => [name(header), name(value)]),
  ]));

export function objectPage(visit, { account, container, object }) {
  const place = { account, container, object };
  const summary = html("span", { id: "summary", role: "status" });
  const age = html("span", { id: "age", class: "muted" });
  const live = html("div", { class: "stack" });
  const about = html("div");
  visit.attempt("headers", async () => update(about, details(await get("headers", place))));
  visit.watch("location", async () => {
    const location = await get("location", place);
    const tone = location.ok ? "good" : location.readable === false ? "bad" : "warn";
    update(summary, badge(tone, location.summary));
    update(live, copies(location), location.object && timeline(location.object, location.places[0].ring));
  }, (checked, stale) => {
    update(age, checked);
    page.classList.toggle("stale", stale);
    if (stale) update(summary, badge("quiet", "not known"));
  });
  const onclick = () => visit.attempt("download", () => download(place));
  const page = html("div", { class: "stack" },
    html("div", { class: "title" }, trail(place, object), summary, age, html("button", { type: "button", class: "primary", onclick }, "Download")),
    live, about);
  return page;
}
