// Text reaches the page only as text nodes. Lists are shown a page at a time, and drawings when they are opened.
"use strict";

const PAGE = 15;
const DEEPEST = 60;
const SVG = "http://www.w3.org/2000/svg";
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/gu;

const data = JSON.parse(document.getElementById("data").textContent);
const sentences = data.sentences.map(([line, distance, source, translation, reference, drawings, isRecalled]) => (
  { line, distance, source, translation, reference, drawings, isRecalled }));
const entries = data.entries.map(([source, target, context, confidence, section, line, uses, examples]) => (
  { source, target, context, confidence, section, line, uses, examples }));

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function counted(count, thing) {
  return `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
}

// Finds a text's direction by most of its letters, since a sentence may begin with a foreign name.
function direction(text) {
  const count = (pattern) => (text.match(pattern) || []).length;
  return 2 * count(RIGHT_TO_LEFT) > count(/\p{L}/gu) ? "rtl" : "ltr";
}

function directed(made, text = made.textContent) {
  made.dir = direction(text);
  return made;
}

// Each word is isolated, so that a rule reads from left to right in any script.
function notation(text) {
  return text.split(" ").flatMap((word) => [element("bdi", "", word), " "]);
}

function marked(stretches, tag) {
  const parts = stretches.flatMap((text, at) => (
    at % 2 ? [element(tag, "", text.trimEnd()), text.slice(text.trimEnd().length)] : [text]));
  return directed(element("span", "", ...parts));
}

function texts(sentence) {
  const rows = [["translation", marked(sentence.translation, "del")]];
  if (sentence.distance) rows.push(["reference", marked(sentence.reference, "ins")]);
  return element("span", "texts", ...rows.flatMap(([name, text]) => [element("span", "quiet", name), text]));
}

function disclosure(summary, fill) {
  const inside = element("div", "inside");
  const made = element("details", "", element("summary", "", ...summary), inside);
  made.addEventListener("toggle", () => inside.hasChildNodes() || fill(inside));
  return made;
}

function tree(nodes) {
  const open = [element("div", "parts")];
  const tokens = [];
  for (const [depth, label, order] of nodes) {
    open.length = Math.min(depth, DEEPEST) + 1;
    if (order === undefined) {
      tokens.push(open.at(-1).appendChild(element("bdi", "token", label)));
    } else if (depth < DEEPEST) {
      const title = element("div", order ? "label moves" : "label", ...notation(order ? `${label} → ${order}` : label));
      const parts = element("div", "parts");
      title.dir = "ltr";
      open.at(-1).append(element("div", "phrase", title, parts));
      open.push(parts);
    }
  }
  return [directed(open[0], tokens.map((token) => token.textContent).join(" ")), tokens];
}

function draw(place, [nodes, said, links, lines]) {
  const [phrases, tokens] = tree(nodes);
  const pieces = said.map((piece) => element("bdi", "token", piece));
  const svg = document.createElementNS(SVG, "svg");
  const drawing = element("div", "drawing", phrases, element("div", "pieces", ...pieces), svg);
  drawing.dir = phrases.dir; // Both rows run one way, so that lines cross only where the order changes.
  svg.setAttribute("aria-hidden", "true");
  const scroller = element("div", "scroller", drawing);
  const spelt = [];
  const rules = lines.filter((line) => line in data.rules).map((line) => element(
    "li", "", element("span", "quiet", `${line} `), ...notation(data.rules[line])));
  place.append(scroller, element("ul", "rules", ...rules));
  const origin = drawing.getBoundingClientRect();
  for (let at = 0; at < links.length; at += 2) {
    const ends = [tokens[links[at]], pieces[links[at + 1]]];
    const [from, to] = ends.map((end) => end.getBoundingClientRect());
    const line = svg.appendChild(document.createElementNS(SVG, "line"));
    line.setAttribute("x1", from.left + from.width / 2 - origin.left);
    line.setAttribute("y1", from.bottom - origin.top);
    line.setAttribute("x2", to.left + to.width / 2 - origin.left);
    line.setAttribute("y2", to.top - origin.top);
    spelt.push(ends.map((end) => end.textContent).join(" to "));
  }
  scroller.tabIndex = 0;
  if (drawing.dir === "rtl") scroller.scrollLeft = scroller.scrollWidth;
  scroller.setAttribute("role", "img");
  scroller.setAttribute("aria-label", `The parse and the alignment: ${spelt.join(", ")}`);
}

function sentenceRow(sentence) {
  const right = sentence.isRecalled ? "training sentence" : "exact";
  const verdict = sentence.distance ? `${counted(sentence.distance, "word")} off` : right;
  const summary = [
    element("b", "", directed(element("bdi", "", sentence.source))),
    element("span", "quiet", ` line ${sentence.line} · ${verdict}`),
    texts(sentence),
  ];
  return disclosure(summary, (inside) => sentence.drawings.forEach((drawing) => draw(inside, drawing)));
}

function entryRow(entry) {
  const about = [`line ${entry.line}`, counted(entry.uses, "sentence")];
  if (entry.confidence < 1) about.push(`confidence ${entry.confidence}`);
  if (!["dictionary", "dictionary main", "words"].includes(entry.section)) about.push(entry.section);
  const summary = [
    element("b", "", element("bdi", "", entry.source)), " → ", element("bdi", "", entry.target || "ε"), " ",
    ...(entry.context ? notation(`/ ${entry.context}`) : []),
    element("span", "quiet", about.join(" · ")),
  ];
  const examples = () => entry.examples.map((at) => sentenceRow(sentences[at]));
  return disclosure(summary, (inside) => inside.append(...(entry.uses ? examples() : ["No sentence uses it."])));
}

// Folds a text for the search, in which capitals and accents do not count.
function searchable(text) {
  return text.normalize("NFD").toLowerCase().replace(/[\u0300-\u036f]/g, "").replaceAll("’", "'").replaceAll("ı", "i");
}

function listing(name, items, thing, textsOf, row) {
  const [search, count, list, more] = ["search", "count", "list", "more"].map(
    (part) => document.getElementById(`${name}-${part}`));
  let found = items;
  let keys;
  function extend() {
    const rows = found.slice(list.childElementCount, list.childElementCount + PAGE).map(row);
    list.append(...rows);
    more.hidden = list.childElementCount >= found.length;
    return rows;
  }
  function show() {
    const wanted = searchable(search.value.trim());
    if (wanted) keys ??= items.map((item) => textsOf(item).map(searchable));
    const having = (test) => items.filter((_, at) => test(keys[at]));
    // Exact matches come first.
    found = wanted ? [
      ...having((forms) => forms.includes(wanted)),
      ...having((forms) => !forms.includes(wanted) && forms.some((text) => text.includes(wanted))),
    ] : items;
    count.textContent = counted(found.length, thing);
    list.replaceChildren();
    extend();
  }
  search.addEventListener("input", show);
  more.addEventListener("click", () => extend()[0].firstChild.focus());
  show();
}

listing("sentences", sentences, "sentence",
  (sentence) => [sentence.source, sentence.translation.join(""), sentence.reference.join("")], sentenceRow);
listing("entries", entries, "line", (entry) => [entry.source, entry.target], entryRow);
