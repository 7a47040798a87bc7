// This proxy's recent traffic.

import { card, html, svg } from "./dom.js";
import { brief, bytes, latency, span } from "./words.js";

const FEWEST_SLOTS = 30;

/** The next round number. Sizes are round in their own unit. */
function ceiling(value, base) {
  const unit = base ** Math.floor(Math.log(value) / Math.log(base));
  const decade = unit * 10 ** Math.floor(Math.log10(value / unit));
  return Math.min(unit * base, decade * [1, 2, 4, 6, 8, 10].find((step) => step * decade >= value * 0.999));
}

/** A null leaves a gap. A value between two gaps shows as a dot, by the line's round caps. */
function curve(values, top, colour) {
  const runs = [[]];
  values.forEach((value, slot) => {
    if (value == null) runs.push([]);
    else runs.at(-1).push([((100 * slot) / (values.length - 1)).toFixed(2), (100 - (100 * value) / top).toFixed(2)]);
  });
  const drawn = runs.filter((run) => run.length);
  const line = (run) => `M${run[0]}L${run.join(" ")}`;
  return svg("g", { class: colour },
    svg("path", { class: "area", d: drawn.map((run) => `${line(run)}V100H${run[0][0]}Z`).join("") }),
    svg("path", { class: "line", d: drawn.map(line).join("") }));
}

function graph({ title, format, least, base = 10, series }, slots, seconds) {
  const lines = series.map(([label, colour, valueOf]) => ({ label, colour, values: slots.map(valueOf) }));
  const peak = Math.max(0, ...lines.flatMap((line) => line.values.map((value) => value ?? 0)));
  const top = ceiling(Math.max(peak, least), base);
  const legend = lines.map(({ label, colour, values }) =>
    html("span", { class: `legend ${colour}` }, `${label} `, html("b", {}, values.at(-1) == null ? "–" : format(values.at(-1)))));
  return card(title, legend,
    html("div", { class: "plot" },
      html("div", { class: "scale" }, [top, top / 2].map((value) => html("span", {}, format(value))), html("span", {}, "0")),
      svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": `${title}: at most ${format(peak)}` },
        svg("path", { class: "grid", d: "M0,0H100M0,50H100M0,100H100" }),
        lines.map(({ values, colour }) => curve(values, top, colour))),
      html("div", { class: "times" }, html("span", {}, `${span(seconds)} ago`), html("span", {}, "now, on this proxy"))));
}

export function graphs({ slot_seconds: step, slots_kept: kept, present, points }) {
  const bySlot = new Map(points.map((point) => [point.slot, point]));
  const length = Math.min(kept, Math.max(FEWEST_SLOTS, present));
  const slots = Array.from({ length }, (_, place) => bySlot.get(present - length + place) ?? {});
  const rate = (part) => (point) => (point[part] ?? 0) / step;
  return [
    {
      title: "Throughput", format: (value) => `${bytes(value)}/s`, least: 1024, base: 1024,
      series: [["out", "first", rate("sent")], ["in", "second", rate("received")]],
    },
    {
      title: "Requests", format: (value) => `${brief(value)}/s`, least: 2,
      series: [["all", "first", rate("requests")], ["5xx", "bad", rate("errors")]],
    },
    {
      title: "Latency", format: latency, least: 0.002,
      series: [["median", "first", (point) => point.p50], ["p99", "second", (point) => point.p99]],
    },
  ].map((kind) => graph(kind, slots, length * step));
}
