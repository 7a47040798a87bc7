// The nodes and their disks. The map is one stop for the Tab key, and the arrow keys move within it.

import { badge, card, html, update } from "./dom.js";
import { bytes, count } from "./words.js";

const TONES = { ok: "good", unknown: "quiet", draining: "warn", full: "warn", behind: "warn", unreachable: "bad", failed: "bad" };

const percent = (device) => (device.size ? Math.floor((100 * device.used) / device.size) : 0);
const idOf = (node, device) => `${node.name}/${device.name}`;

function describe(node, device) {
  return [
    `${idOf(node, device)} ${device.error ?? `is ${device.state}`}`,
    device.size && `${bytes(device.used)} of ${bytes(device.size)} used`,
    device.behind && `lacks something in ${count(device.behind, "partition")}`,
    device.draining.length && `still holds ${device.draining.join(", ")}`,
    ...Object.entries(device.set_aside).map(([area, size]) => `${bytes(size)} set aside in ${area}/`),
  ].filter(Boolean).join(" · ");
}

function condition({ servers }) {
  const down = servers.filter((server) => !server.up);
  if (down.length) return badge("bad", down.length === servers.length ? "down" : `${down[0].kind} server down`);
  if (servers.some((server) => server.unloaded_files?.length)) return badge("warn", "files not loaded");
  return servers.some((server) => server.differing_files?.length) ? badge("warn", "rings differ") : badge("good", "up");
}

/** The disk that a key leads to, if any. */
function neighbour(map, disk, key) {
  const all = [...map.querySelectorAll(".disk")];
  const place = [...disk.parentNode.children].indexOf(disk);
  const node = disk.closest(".node");
  const within = (other) => other && (other.querySelectorAll(".disk")[place] ?? other.querySelector(".disk:last-child"));
  return {
    ArrowLeft: all[all.indexOf(disk) - 1],
    ArrowRight: all[all.indexOf(disk) + 1],
    ArrowUp: within(node.previousElementSibling),
    ArrowDown: within(node.nextElementSibling),
    Home: all[0],
    End: all.at(-1),
  }[key];
}

export function nodeMap() {
  let nodes = [];
  let chosen;
  const detail = html("p", { id: "disk-detail", class: "muted" });
  const map = html("div", { class: "map", role: "toolbar", "aria-label": "Disks", onfocusin: choose, onclick: choose, onkeydown });

  function choose(event) {
    chosen = event.target.closest(".disk")?.dataset.id ?? chosen;
    show(nodes);
  }

  function onkeydown(event) {
    const disk = event.target.closest(".disk");
    const next = disk && !event.altKey && neighbour(map, disk, event.key);
    if (next) {
      event.preventDefault();
      next.focus();
    }
  }

  function show(latest) {
    nodes = latest;
    const all = nodes.flatMap((node) => node.devices.map((device) => [node, device]));
    const current = all.find((pair) => idOf(...pair) === chosen);
    const stop = (current ?? all[0])?.[1];
    const disk = (node, device) =>
      html("button", {
        type: "button",
        class: `disk ${TONES[device.state]}`,
        style: `--fill: ${percent(device)}%`,
        tabindex: device === stop ? 0 : -1,
        title: describe(node, device),
        "aria-label": describe(node, device),
        "data-id": idOf(node, device),
      }, html("b", {}, device.name), html("span", {}, device.state === "ok" ? `${percent(device)}%` : device.state));
    update(map, nodes.map((node) =>
      html("div", { class: "node", role: "group", "aria-label": node.name },
        html("div", {}, html("b", {}, node.ip), html("span", { class: "muted" }, `region ${node.region} · zone ${node.zone}`), condition(node)),
        html("div", { class: "disks" }, node.devices.map((device) => disk(node, device))))));
    update(detail, current ? describe(...current) : "Choose a disk for details. The arrow keys move between them.");
  }

  return { element: card("Nodes and disks", "filled as far as each is used", map, detail), show };
}
