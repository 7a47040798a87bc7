// Shows the page that the address names, and keeps it fresh while it can be seen.

import { clusterPage } from "./cluster.js";
import { field, html } from "./dom.js";
import { objectPage } from "./object.js";
import { logIn, logOut, session } from "./server.js";
import { storagePage } from "./storage.js";
import { usersPage } from "./users.js";
import { span } from "./words.js";

const REFRESH_MS = 2000;
const SILENCE_MS = 8000;
const STALE_MS = 60_000;
const PAGES = new Map([["storage", storagePage], ["object", objectPage], ["users", usersPage]]);
const byId = (id) => document.getElementById(id);

const pause = (ms) => new Promise((wake) => setTimeout(wake, ms));

/** One stay on a page. What it began stops mattering when the next starts. */
class Visit {
  #troubles = new Map();
  #heardAt = 0;
  #ended = new AbortController();

  /** Runs the task, and shows its error until a task of the same name succeeds. */
  async attempt(name, task) {
    try {
      await task();
      this.#troubles.delete(name);
      this.#heardAt = Date.now();
    } catch (error) {
      this.#troubles.set(name, error.message);
    }
    const text = [...new Set(this.#troubles.values())].join(" ");
    if (this === visit && byId("trouble").textContent !== text) byId("trouble").textContent = text;
  }

  /** Listens to the window for as long as the visit lasts. */
  on(type, listener) {
    addEventListener(type, listener, { signal: this.#ended.signal });
  }

  end() {
    this.#ended.abort();
  }

  /** A slow task rests longer, so that watching cannot burden the cluster. */
  async repeat(name, task) {
    while (this === visit) {
      const began = performance.now();
      if (!document.hidden) await this.attempt(name, task);
      await pause(Math.max(REFRESH_MS, Math.min(performance.now() - began, SILENCE_MS / 2)));
    }
  }

  /**
   * Repeats a task that gives how many seconds old its findings were already. Each second `onAge` hears how old they are
   * now, and whether that is too old to vouch for: a proxy that hangs gives no error.
   */
  watch(name, task, onAge) {
    let answeredAt, age, failed;
    const tell = () => {
      if (answeredAt == null) return;
      const waited = Date.now() - answeredAt;
      const silent = Date.now() - Math.max(answeredAt, this.#heardAt) > SILENCE_MS;
      onAge(`Checked ${span(age + waited / 1000)} ago`, failed || silent || waited > STALE_MS);
    };
    this.repeat(name, async () => {
      try {
        age = (await task()) ?? 0;
        answeredAt = Date.now();
        failed = false;
      } catch (error) {
        failed = true;
        throw error;
      } finally {
        tell();
      }
    });
    (async () => {
      while (this === visit) {
        tell();
        await pause(1000);
      }
    })();
  }
}

let visit;

function loginPage() {
  const user = html("input", { name: "user", autocomplete: "username", placeholder: "account:name", required: true });
  const key = html("input", { name: "key", type: "password", autocomplete: "current-password", required: true });
  const refusal = html("p", { class: "refusal", role: "alert" });
  const onsubmit = (event) => {
    event.preventDefault();
    logIn(user.value.trim(), key.value).catch((error) => {
      refusal.textContent = error.message;
      key.focus();
      key.select();
    });
  };
  return html("form", { class: "card login", method: "post", onsubmit },
    html("img", { src: "icon.svg", alt: "", width: 56, height: 56 }),
    html("h1", {}, "Needletail"),
    html("p", { class: "muted" }, "Log in as an administrator."),
    field("User", user), field("Key", key), refusal,
    html("button", { class: "primary" }, "Log in"));
}

function show() {
  const [, page, query] = location.hash.match(/^#\/(\w*)\??(.*)/) ?? [];
  const who = session();
  visit?.end();
  visit = new Visit();
  byId("trouble").textContent = "";
  byId("bar").hidden = !who;
  byId("who").textContent = who?.user ?? "";
  const section = !PAGES.has(page) ? "cluster" : page === "users" ? page : "storage";
  for (const each of ["cluster", "storage", "users"]) byId(`to-${each}`).ariaCurrent = each === section ? "page" : null;
  const build = who ? (PAGES.get(page) ?? clusterPage) : loginPage;
  const main = document.querySelector("main");
  main.replaceChildren(build(visit, Object.fromEntries(new URLSearchParams(query))));
  document.title = who ? `${PAGES.has(page) ? main.querySelector("h1").textContent : "Cluster"} · Needletail` : "Needletail";
  main.querySelector(who ? "h1" : "input").focus();
}

byId("log-out").addEventListener("click", logOut);
addEventListener("hashchange", show);
addEventListener("session", show);
show();
