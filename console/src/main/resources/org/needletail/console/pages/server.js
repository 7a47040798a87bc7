// Calls to the proxy. The token lasts as long as the tab, and no other origin can read it.

import { html } from "./dom.js";

export const session = () => JSON.parse(sessionStorage.getItem("session"));

export const encode = (parameters) =>
  String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)));

/** The address of a page of the console. */
export const link = (page, parameters) => `#/${page}?${encode(parameters)}`;

function keep(value) {
  sessionStorage.setItem("session", JSON.stringify(value));
  dispatchEvent(new Event("session"));
}

export const logOut = () => keep(null);

function failure(status, text) {
  if (status === 401 && session()) logOut();
  return Object.assign(new Error(status ? text : "The proxy does not answer."), { status });
}

async function send(url, options) {
  const response = await fetch(url, options).catch(() => Promise.reject(failure(0)));
  if (!response.ok) throw failure(response.status, await response.text());
  return response;
}

export async function logIn(user, key) {
  const response = await send("login", { method: "POST", body: encode({ user, key }) });
  keep({ user, token: await response.text() });
}

export async function get(what, parameters = {}) {
  const response = await send(`api/${what}?${encode(parameters)}`, { headers: { "X-Auth-Token": session().token } });
  return response.json();
}

export const remove = (parameters) => send(`api/storage?${encode(parameters)}`, { method: "DELETE", headers: { "X-Auth-Token": session().token } });

/** A call of the admin API. Gives null for an answer without a body. */
export async function admin(method, path, fields) {
  const response = await send(`api/admin/${path}`, { method, headers: { "X-Auth-Token": session().token }, body: fields && JSON.stringify(fields) });
  return response.status === 204 ? null : response.json();
}

/** Not by fetch, which tells nothing of an upload's progress. */
export function put(parameters, { file, headers = {}, onProgress } = {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", `api/storage?${encode(parameters)}`);
    for (const header of Object.entries({ ...headers, "X-Auth-Token": session().token })) {
      request.setRequestHeader(...header);
    }
    request.upload.onprogress = (event) => onProgress?.(event.loaded);
    request.onloadend = () =>
      request.status >= 200 && request.status < 300
        ? resolve(request.responseText)
        : reject(failure(request.status, request.responseText));
    request.send(file);
  });
}

/** The browser streams the answer to a file. A refusal would replace the page, so the object is looked at first. */
export async function download(object) {
  await get("readable", object);
  const id = crypto.getRandomValues(new Uint32Array(2)).join("-");
  const form = html("form", { method: "post", action: "download", hidden: true },
    html("input", { type: "hidden", name: "token", value: session().token }),
    html("input", { type: "hidden", name: "name", value: encode({ ...object, id }) }));
  document.querySelector("main").append(form);
  form.submit();
  form.remove();
  // The browser tells a page nothing of how a download went, but the proxy does.
  for (let state, looks = 0; state !== "done"; looks++) {
    await new Promise((wake) => setTimeout(wake, 1000));
    state = await get("download", { id }).catch(() => "broken");
    if (state === "broken" || (state === "unknown" && looks > 30)) throw new Error(`The download of ${object.object} broke off.`);
  }
}
