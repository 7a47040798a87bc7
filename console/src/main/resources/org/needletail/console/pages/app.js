// Shows the page that the address names, and keeps it fresh while it can be seen.

import { clusterPage } from "./cluster.js";
import { field, html } from "./dom.js";
import { objectPage } from "./object.js";
import { logIn, logOut, session } from "./server.js";
import { storagePage } from "./storage.js";

const REFRESH_MS = 2000;
const PAGES = new Map([["storage", storagePage], ["object", objectPage]]);
const byId = (id) => document.getElementById(id);

/** One stay on a page. What it began stops mattering when the next starts. */
class Visit {
  #troubles = new Map();

  /** Runs the task, and shows its error until a task of the same name succeeds. */
  async attempt(name, task) {
    try {
      await task();
      this.#troubles.delete(name);
    } catch (error) {
      this.#troubles.set(name, error.message);
    }
    const text = [...new Set(this.#troubles.values())].join(" ");
    if (this === visit && byId("trouble").textContent !== text) byId("trouble").textContent = text;
  }

  async repeat(name, task) {
    while (this === visit) {
      if (!document.hidden) await this.attempt(name, task);
      await new Promise((wake) => setTimeout(wake, REFRESH_MS));
    }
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
    html("p", { class: "muted" }, "Log in as a reseller administrator."),
    field("User", user), field("Key", key), refusal,
    html("button", { class: "primary" }, "Log in"));
}

function show() {
  const [, page, query] = location.hash.match(/^#\/(\w*)\??(.*)/) ?? [];
  const who = session();
  visit = new Visit();
  byId("trouble").textContent = "";
  byId("bar").hidden = !who;
  byId("who").textContent = who?.user ?? "";
  byId("to-cluster").ariaCurrent = PAGES.has(page) ? null : "page";
  byId("to-storage").ariaCurrent = PAGES.has(page) ? "page" : null;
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
