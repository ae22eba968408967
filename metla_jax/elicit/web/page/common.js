// These helpers call the server and make elements. Text only ever enters the page as text.

export const $ = (selector, within = document) => within.querySelector(selector);

let texts = {};

export async function useLanguage(language) {
  const all = await (await fetch("/page/texts.json")).json();
  texts = { ...all.english, ...all[language] };
  document.documentElement.lang = texts.code;
  for (const label of document.querySelectorAll("[data-text]")) label.textContent = say(label.dataset.text);
}

export const say = (key, values = {}) => (texts[key] ?? "").replace(/\{(\w+)\}/g, (_, name) => values[name]);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function show(target, text) {
  target.textContent = text;
  target.hidden = !text;
}

export class Refusal extends Error {
  constructor(reply) {
    super([say(reply.error), reply.detail].filter(Boolean).join(" "));
    this.reply = reply;
  }
}

export async function call(name, message) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(message) };
  let response, reply;
  try {
    response = await fetch(`/api/${name}`, message ? post : {});
    reply = response.status === 413 ? { error: "too_long" } : await response.json();
  } catch {
    throw new Refusal({ error: "offline" });
  }
  if (!response.ok) throw new Refusal(reply);
  return reply;
}

// Runs `work` after a pause in the calls.
export function debounced(work, milliseconds = 150) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, milliseconds);
  };
}
