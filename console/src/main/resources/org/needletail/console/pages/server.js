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
        ? resolve(request.status)
        : reject(failure(request.status, request.responseText));
    request.send(file);
  });
}

/** The browser streams the answer to a file. A refusal would replace the page, so the object is looked at first. */
export async function download(object) {
  await get("readable", object);
  const form = html("form", { method: "post", action: "download", hidden: true },
    html("input", { type: "hidden", name: "token", value: session().token }),
    html("input", { type: "hidden", name: "name", value: encode(object) }));
  document.querySelector("main").append(form);
  form.submit();
  form.remove();
}
