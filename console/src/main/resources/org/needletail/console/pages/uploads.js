// Uploads files that are chosen or dropped, one after another. None replaces an object unasked.

import { badge, html, name, progress, update } from "./dom.js";
import { get, put } from "./server.js";

const exists = (object) => get("headers", object).then(() => true, (error) => (error.status === 404 ? false : Promise.reject(error)));

async function upload(object, file, outcome) {
  try {
    const send = (headers) =>
      put(object, { file, headers, onProgress: (sent) => update(outcome, progress(file.name, sent, file.size)) });
    // A name can be taken though it reads as missing: by a dangling symlink, or by another's upload.
    const taken = (await exists(object)) ||
      (await send({ "If-None-Match": "*" }).then(() => false, (error) => error.status === 412 || Promise.reject(error)));
    if (taken && !confirm(`Replace ${object.object}?`)) {
      update(outcome, badge("quiet", "skipped"));
      return;
    }
    if (taken) await send({});
    update(outcome, badge("good", "stored"));
  } catch (error) {
    update(outcome, badge("bad", error.message));
  }
}

export function uploader(place, prefix, onChange) {
  const list = html("ul", { class: "uploads", "aria-live": "polite" });
  let queue = Promise.resolve();
  const take = (files) => {
    for (const file of [...files]) {
      const outcome = html("span", {}, badge("quiet", "waiting"));
      list.append(html("li", {}, name(file.name), outcome));
      queue = queue.then(() => upload({ ...place, object: prefix + file.name }, file, outcome)).then(onChange);
    }
  };
  const picker = html("input", { type: "file", multiple: true, hidden: true, onchange: () => {
    take(picker.files);
    picker.value = "";
  } });
  const zone = html("div", {
    class: "drop",
    ondragover: (event) => {
      event.preventDefault();
      zone.classList.add("over");
    },
    ondragleave: () => zone.classList.remove("over"),
    ondrop: (event) => {
      event.preventDefault();
      zone.classList.remove("over");
      take(event.dataTransfer.files);
    },
  },
  html("button", { type: "button", class: "primary", onclick: () => picker.click() }, "Upload files"),
  html("span", { class: "muted" }, "or drop them here"), picker, list);
  return zone;
}
