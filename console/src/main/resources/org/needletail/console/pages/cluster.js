// The first page: whether the data is safe, and what the cluster is doing about it.

import { badge, card, facts, html, progress, row, table, update } from "./dom.js";
import { graphs } from "./graphs.js";
import { nodeMap } from "./map.js";
import { get } from "./server.js";
import { bytes, count, number, span } from "./words.js";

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

function margin(ring) {
  const tone = ring.spare >= ring.spare_when_whole ? "good" : ring.spare > 0 ? "warn" : "bad";
  return html("span", { class: `margin ${tone}` },
    html("span", { "aria-hidden": "true" },
      Array.from({ length: ring.spare_when_whole }, (_, pip) => html("i", { class: pip < ring.spare ? "kept" : "lost" }))),
    ring.spare < 0 ? "unreadable" : `${ring.spare} more`);
}

function copies({ rings }) {
  const lacking = (ring) =>
    html("span", { title: `The contents of ${count(ring.compared, "partition")} were compared` },
      `${number(ring.lacking)}${ring.compared < ring.partitions ? " known" : ""} of ${number(ring.partitions)}`);
  return card("Copies", "by partition",
    table(["Ring", "Scheme", "Lack copies", "Worst can lose"],
      html("tbody", {}, rings.map((ring) => row(html("b", {}, ring.name), ring.scheme, lacking(ring), margin(ring))))));
}

/** Not those of listings, which are not compared, and so would seem mended as soon as an empty disk is mounted. */
const toMend = (rings) => sum(rings.filter((ring) => ring.compared), (ring) => ring.lacking);

/** Progress is from the most partitions that were seen to lack copies since all were last whole. */
function repair({ repair: work, rings, lifepoints, offsite }, worst) {
  const lacking = sum(rings, (ring) => ring.lacking);
  const atLeast = (capped, value) => (capped ? "at least " : "") + number(value);
  const due = () => lifepoints.error ?? atLeast(lifepoints.capped, lifepoints.due);
  const lag = (copy) => copy.error ?? (copy.lag_seconds == null ? "never complete" : `${span(copy.lag_seconds)} behind`);
  const passes = `${number(work.found - work.waiting)} of ${number(work.found)} tried, ${number(work.handovers)} to hand over`;
  return card("Repair", lacking ? badge("warn", `${count(lacking, "partition")} to go`) : badge("good", "nothing lacks"),
    progress("Partitions made whole", lacking ? worst - toMend(rings) : 1, lacking ? Math.max(1, worst) : 1),
    facts([
      ["Latest passes", work.reporting ? passes : "none yet"],
      ["Listing updates waiting", atLeast(work.capped, work.pending_updates)],
      ["Quarantined", atLeast(work.capped, work.quarantined)],
      ["Lifepoints due", lifepoints ? due() : "off"],
      ...(offsite.length ? offsite.map((copy) => [`Off-site ${copy.gateway}`, lag(copy)]) : [["Off-site copy", "none"]]),
    ]));
}

function toneOf(status) {
  const endangered = status.rings.some((ring) => ring.lacking && ring.spare <= 0);
  return status.ok ? "good" : endangered ? "bad" : "warn";
}

export function clusterPage(visit) {
  const heading = html("h1", { tabindex: -1 }, "Asking the nodes…");
  const findings = html("ul", { id: "findings" });
  const totals = html("div", { class: "figures" });
  const verdict = html("section", { class: "verdict quiet" }, html("div", {}, html("div", { role: "status" }, heading), findings), totals);
  const map = nodeMap();
  const side = html("div", { class: "stack" });
  const traffic = html("div", { class: "graphs" });
  let worst = 0;

  visit.repeat("status", async () => {
    const status = await get("status").catch((error) => {
      verdict.className = "verdict quiet";
      update(heading, "Not known");
      update(findings, html("li", {}, "What follows is from the last answer."));
      throw error;
    });
    worst = toMend(status.rings) && Math.max(worst, toMend(status.rings));
    verdict.className = `verdict ${toneOf(status)}`;
    update(heading, status.ok ? "All is well" : count(status.problems.length, "problem"));
    const sentences = [...(status.ok ? ["No partition is known to lack a copy"] : status.problems), ...status.notes];
    update(findings, sentences.map((sentence) => html("li", {}, `${sentence}.`)));
    update(totals, figures(status));
    update(side, copies(status), repair(status, worst));
    map.show(status.nodes);
  });
  visit.repeat("traffic", async () => update(traffic, graphs(await get("traffic"))));

  return html("div", { class: "stack" }, verdict, html("div", { class: "columns" }, map.element, side), traffic);
}
