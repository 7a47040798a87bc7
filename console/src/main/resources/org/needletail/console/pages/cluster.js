// The first page: whether the data is safe, and what the cluster is doing about it.

import { badge, card, facts, html, name, progress, row, table, update } from "./dom.js";
import { graphs } from "./graphs.js";
import { nodeMap } from "./map.js";
import { get, link } from "./server.js";
import { bytes, count, date, number, span } from "./words.js";

const sum = (items, part) => items.reduce((total, item) => total + part(item), 0);

function figures({ nodes }) {
  const devices = nodes.flatMap((node) => node.devices);
  const figure = (label, value, whole) =>
    html("div", {}, html("span", {}, label), html("strong", {}, value), html("span", {}, `of ${whole}`));
  return [
    figure("Nodes up", nodes.filter((node) => node.servers.every((server) => server.up)).length, nodes.length),
    figure("Devices ok", devices.filter((device) => device.state === "ok").length, devices.length),
    figure("Raw space used", bytes(sum(devices, (device) => device.used)), bytes(sum(devices, (device) => device.size))),
  ];
}

const isChecked = (ring) => ring.compared === ring.partitions || !ring.sync.unreported;

const ago = (time, now) => `${span(Math.max(0, now - time))} ago`;

function margin(ring) {
  const tone = !isChecked(ring) && !ring.lacking ? "quiet" : ring.spare >= ring.spare_when_whole ? "good" : ring.spare > 0 ? "warn" : "bad";
  return html("span", { class: `margin ${tone}` },
    html("span", { "aria-hidden": "true" },
      Array.from({ length: ring.spare_when_whole }, (_, pip) => html("i", { class: pip < ring.spare ? "kept" : "lost" }))),
    ring.spare < 0 ? "unreadable" : `${ring.unexamined ? "≤ " : ""}${ring.spare} more`);
}

function copies({ rings, time }) {
  const checked = ({ compared, partitions, sync }) => {
    if (compared === partitions) return "now";
    if (sync.unreported) return compared || sync.checked_at ? "in part" : "not yet";
    return sync.checked_at ? ago(sync.checked_at, time) : "–";
  };
  const named = (ring) => html("div", {}, html("b", {}, ring.name), html("div", { class: "muted" }, ring.scheme));
  const lacking = (ring) =>
    html("span", { title: `The contents of ${count(ring.compared, "partition")} were compared` },
      `${number(ring.lacking)}${ring.compared < ring.partitions ? " known" : ""} of ${number(ring.partitions)}`);
  return card("Copies", "by partition",
    table(["Ring", "Compared", "Lack copies", "Worst can lose"],
      html("tbody", {}, rings.map((ring) => row(named(ring), checked(ring), lacking(ring), margin(ring))))));
}

/** Not those of listings, which only repair compares, and so would seem mended as soon as an empty disk is mounted. */
const toMend = (rings) => sum(rings.filter((ring) => ring.compared), (ring) => ring.lacking);

/** Progress is from the most partitions that were seen to lack copies since all were last whole. */
function repair({ repair: work, rings, lifepoints, offsite, audit, time }, worst) {
  const lacking = sum(rings, (ring) => ring.lacking);
  const atLeast = (capped, value) => (capped ? "at least " : "") + number(value);
  const due = () => lifepoints.error ?? atLeast(lifepoints.capped, lifepoints.due);
  const lag = (copy) => copy.error ?? (copy.lag_seconds == null ? "never complete" : `${span(copy.lag_seconds)} behind`);
  const passes = `${number(work.found - work.waiting)} of ${number(work.found)} tried, ${number(work.handovers)} to revert`;
  return card("Repair", lacking ? badge("warn", `${count(lacking, "partition")} to go`) : rings.every(isChecked) ? badge("good", "nothing lacks") : badge("quiet", "nothing known to lack"),
    progress("Partitions made whole", lacking ? worst - toMend(rings) : 1, lacking ? Math.max(1, worst) : 1),
    facts([
      ["Latest passes", work.reporting ? passes : "none yet"],
      ["Lost objects", `${atLeast(audit.capped, audit.lost)}${audit.checked_at ? `, checked ${ago(audit.checked_at, time)}` : " known"}`],
      ["Listing updates waiting", atLeast(work.capped, work.pending_updates)],
      ["Quarantined", atLeast(work.capped, work.quarantined)],
      ["Lifepoints due", lifepoints ? due() : "off"],
      ...(offsite.length ? offsite.map((copy) => [`Off-site ${copy.gateway}`, lag(copy)]) : [["Off-site copy", "none reports"]]),
    ]));
}

function lost({ audit }) {
  const entry = ({ path, missing, since }) => {
    const [, account, container, object] = path.match(/^\/([^/]*)\/([^/]*)\/?(.*)/s);
    const href = object ? link("object", { account, container, object }) : link("storage", { account });
    return row(html("a", { href }, name(path.slice(1))),
      badge("bad", missing ? "missing" : "incomplete"), date(since));
  };
  return audit.lost > 0 && card("Lost objects", audit.lost > audit.examples.length ? "needletail status --lost lists all" : "",
    table(["Object", "State", "Since"], html("tbody", { id: "lost" }, audit.examples.map(entry))));
}

function verdictOf(status) {
  if (status.ok) return status.notes.length ? ["quiet", "No problem found"] : ["good", "All is well"];
  const endangered = status.audit.lost || status.rings.some((ring) => ring.lacking && ring.spare <= 0);
  return [endangered ? "bad" : "warn", count(status.problems.length, "problem")];
}

export function clusterPage(visit) {
  const heading = html("h1", { tabindex: -1 }, "Asking the nodes…");
  const findings = html("ul", { id: "findings" });
  const age = html("p", { id: "age", class: "muted" });
  const losses = html("div", { class: "stack" });
  const totals = html("div", { class: "figures" });
  const verdict = html("section", { class: "verdict quiet" }, html("div", {}, html("div", { role: "status" }, heading), findings, age), totals);
  const map = nodeMap();
  const side = html("div", { class: "stack" });
  const traffic = html("div", { class: "graphs" });
  const page = html("div", { class: "stack" }, verdict, losses, html("div", { class: "columns" }, map.element, side), traffic);
  let worst = 0;
  let status;

  function judge(checked, stale) {
    const [tone, words] = stale ? ["quiet", "Not known"] : verdictOf(status);
    const sentences = [...(status.ok ? ["No copy is known to be lacking"] : status.problems), ...status.notes];
    verdict.className = `verdict ${tone}`;
    page.classList.toggle("stale", stale);
    update(heading, words);
    update(findings, (stale ? ["What follows is from the last answer"] : sentences).map((sentence) => html("li", {}, `${sentence}.`)));
    update(age, checked);
  }

  visit.watch("status", async () => {
    const answer = await get("status");
    status = answer.status;
    worst = toMend(status.rings) && Math.max(worst, toMend(status.rings));
    update(losses, lost(status));
    update(totals, figures(status));
    update(side, copies(status), repair(status, worst));
    map.show(status.nodes);
    return answer.age;
  }, judge);
  visit.repeat("traffic", async () => update(traffic, graphs(await get("traffic"))));

  return page;
}
