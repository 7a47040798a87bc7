// Users, their keys, and accounts with their quotas.

import { badge, card, facts, field, html, inlineForm, name, row, table } from "./dom.js";
import { admin, link } from "./server.js";
import { bytes, date, number } from "./words.js";

const GIB = 2 ** 30;

const step = encodeURIComponent;

const button = (text, subject, onclick) => html("button", { type: "button", class: "small", "aria-label": `${text} ${subject}`, onclick }, text);

function newKey(key) {
  return card(`New key of ${key.user}`, "Copy the secret now. It is shown only this once.",
    facts([["Access key", html("code", { id: "access-key" }, key.access_key)], ["Secret key", html("code", { id: "secret-key" }, key.secret_key)]]));
}

function userForm(change) {
  const user = html("input", { name: "user", placeholder: "account:name", required: true });
  const role = html("select", { name: "role" }, ["owner", "member", "admin"].map((text) => html("option", {}, text)));
  return inlineForm(() => change("PUT", `users/${step(user.value.trim())}`, { role: role.value }), "Add user", field("New user", user), field("Role", role));
}

function keyForm(change, owner) {
  const expiry = html("input", { name: "expires", type: "date" });
  const buckets = html("input", { name: "buckets", placeholder: "all" });
  const readOnly = html("input", { name: "read_only", type: "checkbox" });
  const create = () => change("POST", `users/${step(owner.value)}/keys`, {
    expires: expiry.value ? expiry.valueAsNumber / 1000 : null,
    buckets: buckets.value.split(",").map((text) => text.trim()).filter(Boolean),
    read_only: readOnly.checked,
  });
  return inlineForm(create, "Create key", field("New key for", owner), field("Buckets, with commas", buckets), field("Expires (UTC)", expiry), field("Read only", readOnly));
}

function userRow(change, { user, role, disabled, source }) {
  const path = `users/${step(user)}`;
  return row(name(user), role, disabled ? badge("warn", "disabled") : badge("good", "enabled"), source === "conf" ? "in the proxy's conf" : [
    button(disabled ? "Enable" : "Disable", user, () => change("POST", path, { disabled: !disabled })),
    button("Remove", user, () => confirm(`Remove ${user}, with all keys?`) && change("DELETE", path)),
  ]);
}

const keyRow = (change, user, key) =>
  row(html("code", {}, key.access_key), name(user), key.read_only ? "read" : "read, write", name(key.buckets.join(", ") || "all"), key.expires ? date(key.expires) : "never",
    button("Revoke", key.access_key, () => confirm(`Revoke ${key.access_key}?`) && change("DELETE", `keys/${step(key.access_key)}`)));

function accountRow(change, { account, storage_account: storage, objects, bytes: used, quota_bytes: quota }) {
  const limit = html("input", { type: "number", min: 0, step: "any", placeholder: "none", value: quota == null ? null : quota / GIB, "aria-label": `Quota of ${account} in GiB` });
  const set = () => change("POST", `accounts/${step(account)}`, { quota_bytes: limit.value ? Math.round(limit.valueAsNumber * GIB) : null });
  return row(html("a", { href: link("storage", { account: storage }) }, name(account)), number(objects), bytes(used), quota == null ? "none" : bytes(quota), inlineForm(set, "Set", limit));
}

export function usersPage(visit) {
  const [users, keys, accounts] = [html("tbody"), html("tbody"), html("tbody")];
  const secret = html("div", { tabindex: -1 });
  const owner = html("select", { name: "owner", required: true });
  const load = () => visit.attempt("users", async () => {
    const [people, usage] = await Promise.all([admin("GET", "users"), admin("GET", "accounts")]);
    users.replaceChildren(...people.map((user) => userRow(change, user)));
    keys.replaceChildren(...people.flatMap(({ user, keys: own }) => own.map((key) => keyRow(change, user, key))));
    accounts.replaceChildren(...usage.map((account) => accountRow(change, account)));
    const chosen = owner.value;
    owner.replaceChildren(...people.filter(({ source }) => source !== "conf").map(({ user }) => html("option", { selected: user === chosen }, user)));
  });
  const change = (method, path, fields) => visit.attempt("change", async () => {
    const answer = await admin(method, path, fields);
    secret.replaceChildren(...(answer?.secret_key ? [newKey(answer)] : []));
    if (secret.firstChild) secret.focus();
    await load();
  });
  load();
  return html("div", { class: "stack" }, html("h1", { tabindex: -1 }, "Users"), secret,
    userForm(change), card("Users", "", table(["User", "Role", "State", ""], users)),
    keyForm(change, owner), card("Keys", "", table(["Access key", "User", "May", "Buckets", "Expires", ""], keys)),
    card("Accounts", "", table(["Account", "Objects", "Used", "Quota", "New quota in GiB"], accounts)));
}
