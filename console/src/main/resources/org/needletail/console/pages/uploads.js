// Uploads files that are chosen or dropped, one after another, whatever page is shown. None replaces an object unasked.

import { badge, html, name, progress, update } from "./dom.js";
import { get, put, remove } from "./server.js";

const PART_BYTES = 64 << 20;
const MAX_PARTS = 1000;
const TRIES = 3;

const panel = document.getElementById("uploads");
const list = panel.querySelector("ul");
let queue = Promise.resolve();
let unfinished = 0;

addEventListener("beforeunload", (event) => unfinished && event.preventDefault());
panel.querySelector("button").addEventListener("click", () => {
  list.querySelectorAll("li.ended").forEach((item) => item.remove());
  panel.hidden = !list.firstChild;
});

const exists = (object) => get("headers", object).then(() => true, (error) => (error.status === 404 ? false : Promise.reject(error)));

async function retried(task) {
  for (let tries = 1; ; tries++) {
    try {
      return await task();
    } catch (error) {
      if (tries === TRIES || (error.status && error.status < 500)) throw error;
      await new Promise((wake) => setTimeout(wake, 1000 * tries));
    }
  }
}

/** Gives what stores the object. A large file goes up in parts first, so that a break repeats only one of them. */
async function prepare(object, file, onProgress) {
  const { upload } = file.size <= PART_BYTES ? {} : await put({ ...object, upload: "new" }).then(JSON.parse);
  if (!upload) return { store: (headers) => put(object, { file, headers, onProgress }), discard() {} };
  const size = Math.max(PART_BYTES, Math.ceil(file.size / MAX_PARTS));
  const discard = () => remove({ ...object, upload }).catch(() => {});
  const etags = [];
  try {
    for (let start = 0; start < file.size; start += size) {
      const part = { file: file.slice(start, start + size), onProgress: (sent) => onProgress(start + sent) };
      etags.push(JSON.parse(await retried(() => put({ ...object, upload, part: etags.length + 1 }, part))).etag);
    }
  } catch (error) {
    discard();
    throw error;
  }
  return { store: (headers) => put({ ...object, upload }, { file: JSON.stringify(etags), headers }), discard };
}

async function upload(object, file, outcome) {
  const mayReplace = () => confirm(`Replace ${object.object}?`);
  const taken = await exists(object);
  if (taken && !mayReplace()) return badge("quiet", "skipped");
  const { store, discard } = await prepare({ ...object, type: file.type }, file, (sent) => update(outcome, progress(file.name, sent, file.size)));
  try {
    await store(taken ? {} : { "If-None-Match": "*" });
  } catch (error) {
    // A name can be taken though it reads as missing: by a dangling symlink, or by another's upload.
    if (error.status !== 412) throw error;
    if (!mayReplace()) {
      discard();
      return badge("quiet", "skipped");
    }
    await store({});
  }
  return badge("good", "stored");
}

function enqueue(object, file, item = html("li")) {
  const outcome = html("span", {}, badge("quiet", "waiting"));
  item.className = "";
  item.replaceChildren(name(`${object.container}/${object.object}`), outcome);
  if (!item.isConnected) list.append(item);
  panel.hidden = false;
  unfinished++;
  queue = queue.then(() => upload(object, file, outcome)).catch((error) => [
    badge("bad", error.message),
    html("button", { type: "button", class: "small", onclick: () => enqueue(object, file, item) }, "Try again"),
  ]).then((shown) => {
    outcome.replaceChildren(...[shown].flat());
    item.className = "ended";
    unfinished--;
    dispatchEvent(new CustomEvent("stored", { detail: object }));
  });
}

/** A dropped file, or every file below a dropped folder, with its path. */
async function* filesIn(entry) {
  if (entry.isFile) {
    yield [entry.fullPath.slice(1), await new Promise((resolve, reject) => entry.file(resolve, reject))];
    return;
  }
  const reader = entry.createReader();
  for (let batch; (batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    for (const child of batch) yield* filesIn(child);
  }
}

export function uploader(visit, place, prefix) {
  const take = (path, file) => enqueue({ ...place, object: prefix + path }, file);
  const picker = html("input", { type: "file", multiple: true, hidden: true, onchange: () => {
    [...picker.files].forEach((file) => take(file.name, file));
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
      // The items can be read only during the event.
      const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
      visit.attempt("drop", async () => {
        for (const entry of entries) for await (const [path, file] of filesIn(entry)) take(path, file);
      });
    },
  },
  html("button", { type: "button", class: "primary", onclick: () => picker.click() }, "Upload files"),
  html("span", { class: "muted" }, "or drop files and folders here"), picker);
  return zone;
}
