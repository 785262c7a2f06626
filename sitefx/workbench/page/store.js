// Talks to the server, which holds the project. Changes go one at a time, in order.
import { released, sentence } from "./dom.js";

// `order` is the sites as the table last listed them, `hidden` those that it left out, and `ticked` those that are ticked there.
export const store = { state: null, options: null, order: [], hidden: new Set(), ticked: new Set(), onchange: async () => {} };
const busy = document.querySelector("#busy");
const message = document.querySelector("#message");
const tab = crypto.randomUUID();
let pending = 0;
let queue = Promise.resolve();

export function say(text, isError = false) {
  message.hidden = !text;
  message.classList.toggle("error", isError);
  message.firstChild.textContent = text && sentence(text);
}

async function working(work) {
  const slow = setTimeout(() => (busy.textContent = "Working…"), 250);
  pending += 1;
  document.body.setAttribute("aria-busy", "true");
  try {
    return await work();
  } finally {
    clearTimeout(slow);
    if (!(pending -= 1)) {
      busy.textContent = "";
      document.body.setAttribute("aria-busy", "false");
    }
  }
}

async function post(path, body) {
  const headers = { "X-Tab": tab, "X-Revision": store.state?.revision ?? "" };
  const response = await fetch(path, { method: "POST", body, headers }).catch(() => {
    throw new Error("the workbench has closed. Your edits are saved; start it again to go on.");
  });
  if (!response.ok) throw new Error(await response.text());
  const answer = await response.json();
  await released();
  if (answer.isStale) {
    sessionStorage.notice = answer.error;
    location.reload();
    return new Promise(() => {});
  }
  if ("error" in answer) throw new Error(answer.error);
  return answer;
}

export const ask = (name, request = {}) => post(`api/${name}`, JSON.stringify({ in_view: store.state?.name, ...request }));
export const call = (name, request) => working(() => ask(name, request));
export const upload = (file) => working(() => post(`upload/${encodeURIComponent(file.path ?? file.name)}`, file));

// Each update of a view takes a turn, and calls through it for { answer } or { error }.
// It gets null instead if a later update has begun, so that it draws nothing over that one.
export function turns() {
  let latest = 0;
  return () => {
    const turn = ++latest;
    return async (name, request) => {
      const outcome = await call(name, request).then((answer) => ({ answer }), (error) => ({ error }));
      return turn === latest ? outcome : null;
    };
  };
}

// `request` may be a function, called when its turn comes. It gives whether the change was made.
export function act(name, request = {}) {
  const before = queue;
  const made = working(async () => {
    await before;
    try {
      store.state = await ask(name, typeof request === "function" ? request() : request);
      if (store.state.view) history.replaceState(null, "", `#${store.state.view}`);
      // A refusal of what was typed must outlast a step to the next site.
      if (name !== "state" || !message.classList.contains("error")) say(store.state.warnings.join(" "));
      return true;
    } catch (error) {
      say(error.message, true);
      store.state = await ask("state").catch(() => store.state);
      return false;
    }
  });
  queue = made;
  return working(async () => {
    const isMade = await made;
    if (queue === made) await store.onchange();
    return isMade;
  });
}

export const showSite = (name) => act("state", { in_view: name });

// Of the site that is in view when it is asked for, even if another is by the time that it is made.
export function edit(change) {
  const { name } = store.state;
  return act("edit", () => {
    if (store.state.name !== name) throw new Error(`${name} is no longer in view, so that edit was not made.`);
    const changed = structuredClone(store.state.site);
    change(changed);
    return { site: name, changed };
  });
}

export const address = (kind, name) => `${kind}/${name.split("/").map(encodeURIComponent).join("/")}`;

// Nothing, or an empty list, restores the default.
export function assign(options, name, value) {
  if (value === null || value?.length === 0) delete options[name];
  else options[name] = value;
}
