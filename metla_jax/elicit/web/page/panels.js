// These parts of the page only show things: progress, findings and earlier answers.

import { $, call, debounced, element, say } from "./common.js";

const isolated = (text) => element("bdi", {}, text);

export function showProgress({ project, progress, learning }) {
  const number = (value) => value.toLocaleString(document.documentElement.lang);
  const figures = Object.fromEntries(Object.entries(progress).map(([name, value]) => [name, number(value)]));
  const parts = ["answered", "skipped", "settled", "pruned", "left"].filter((name) => name === "answered" || progress[name]);
  $("#project").textContent = project;
  $("#progress").textContent = parts.map((name) => say(`count_${name}`, figures)).join(" · ");
  const done = progress.answered + progress.skipped;
  Object.assign($("#bar"), { value: done, max: done + progress.left || 1 });
  $("#learning").textContent = say(`learning_${learning}`);
  $("#back").disabled = !done;
}

let shownFindings = "";

export function showFindings({ findings }) {
  if (shownFindings === (shownFindings = JSON.stringify(findings))) return;
  const present = findings.filter((entry) => entry.verdict === "yes"), absent = findings.slice(present.length);
  $("#no-findings").hidden = findings.length > 0;
  $("#findings").replaceChildren(...present.map(finding));
  $("#absent").hidden = !absent.length;
  $("#absent summary").textContent = say("absent", { count: absent.length });
  $("#absent ul").replaceChildren(...absent.map(finding));
}

function finding({ text, verdict, way, examples }) {
  const how = say(verdict === "implied" ? "implied" : `way_${way}`);
  const shown = examples.map((example) => {
    const source = example.context ? `${example.text} (${example.context})` : example.text;
    return element("span", { className: "example quiet" }, isolated(source), " — ", isolated(example.translation));
  });
  return element("li", {}, how ? `${text} (${how}).` : `${text}.`, ...shown);
}

export class History {
  constructor(whenChosen) {
    Object.assign(this, { whenChosen, requests: 0 });
    $("#search").addEventListener("input", debounced(() => this.load()));
    $("#more").onclick = () => this.load($("#history").children.length);
  }

  async load(skip = 0) {
    const request = ++this.requests;
    const page = await call("history", { text: $("#search").value, skip }).catch(() => null);
    if (!page || request !== this.requests) return;
    const kept = [...$("#history").children].slice(0, skip);
    $("#history").replaceChildren(...kept, ...page.answers.map((turn) => this.row(turn)));
    $("#more").hidden = !page.has_more;
  }

  row(turn) {
    const { text, context } = turn.question;
    const source = element("span", { dir: "auto" }, text, " ", element("span", { className: "quiet" }, context));
    const said = turn.translations.map((translation) => translation.text).join(" / ");
    const target = element("span", { dir: "auto", className: said ? "" : "quiet" }, said || say("was_skipped"));
    return element("li", {}, element("button", { type: "button", onclick: () => this.whenChosen(turn) }, source, target));
  }
}
