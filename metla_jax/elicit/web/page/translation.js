// A box holds one translation: its text, and the links between its words and the question's.

import { $, call, debounced, element, say } from "./common.js";

const SOURCE = 0, TARGET = 1;

export class TranslationBox {
  constructor(question, label, { text = "", words = [], links = [] } = {}) {
    this.root = $("#translation").content.firstElementChild.cloneNode(true);
    this.input = $("textarea", this.root);
    this.rows = [$(".source", this.root), $(".target", this.root)];
    Object.assign(this, { question, words, links, splitText: words.length ? text : "", chosen: null });
    this.isLinkedBySpeaker = links.length > 0;
    $("label span", this.root).textContent = label;
    this.rows.forEach((row, side) => (row.ariaLabel = say(side ? "target_words" : "source_words")));
    this.input.value = text;
    this.input.addEventListener("input", debounced(() => this.split().catch(() => {})));
    $(".board", this.root).addEventListener("keydown", (event) => this.move(event));
    new ResizeObserver(() => requestAnimationFrame(() => this.drawLines())).observe(this.root);
    this.render();
    this.split().catch(() => {});
  }

  get value() {
    return { text: this.input.value, words: this.input.value === this.splitText ? this.words : [], links: this.links };
  }

  get canLink() {
    return this.question.words.length > 1 && this.words.length > 1;
  }

  // A suggestion that the speaker had no time to see is not saved as their link.
  async split({ maySuggest = true } = {}) {
    const text = this.input.value;
    if (text === this.splitText) return;
    const { words, links } = await call("links", { question: this.question, text });
    if (text !== this.input.value || text === this.splitText) return;
    const places = newPlaces(this.words, words);
    const kept = this.links.filter(([, to]) => to in places).map(([at, to]) => [at, places[to]]);
    const isOld = (to) => Object.values(places).includes(to);
    if (!maySuggest) this.links = kept;
    else this.links = this.isLinkedBySpeaker ? [...kept, ...links.filter(([, to]) => !isOld(to))] : links;
    Object.assign(this, { words, splitText: text, chosen: null });
    this.render();
  }

  render() {
    const focused = this.rows.map((row) => [...row.children].indexOf(document.activeElement));
    $(".linking", this.root).hidden = !this.canLink;
    [this.question.words, this.words].forEach((words, side) => {
      this.rows[side].replaceChildren(
        ...words.map((word, at) => {
          const button = element("button", { type: "button", tabIndex: at ? -1 : 0 }, word);
          button.append(element("small", { dir: "auto" }));
          button.addEventListener("click", () => this.press(side, at));
          return button;
        }),
      );
      this.rows[side].children[focused[side]]?.focus();
    });
    this.mark();
  }

  // The first word is chosen. Each word of the other row is then linked to it, or unlinked.
  press(side, at) {
    if (this.chosen && this.chosen.side !== side) {
      const link = side === TARGET ? [this.chosen.at, at] : [at, this.chosen.at];
      const others = this.links.filter((other) => String(other) !== String(link));
      this.links = others.length < this.links.length ? others : [...others, link];
      this.isLinkedBySpeaker = true;
    } else {
      this.chosen = this.chosen?.at === at ? null : { side, at };
    }
    this.mark();
  }

  mark() {
    this.rows.forEach((row, side) =>
      [...row.children].forEach((button, at) => {
        const links = this.links.filter((link) => link[side] === at);
        button.classList.toggle("linked", links.length > 0);
        const other = this.chosen?.side === side ? null : this.chosen;
        button.classList.toggle("partner", links.some((link) => other && link[other.side] === other.at));
        button.ariaPressed = this.chosen?.side === side && this.chosen.at === at;
        const partners = links.map(([start]) => start).sort((a, b) => a - b);
        if (side === TARGET) $("small", button).textContent = partners.map((n) => this.question.words[n]).join(" ");
      }),
    );
    const help = this.chosen ? "link_second" : this.links.length && !this.isLinkedBySpeaker ? "link_check" : "link_first";
    $(".help", this.root).textContent = say(help);
    this.drawLines();
  }

  drawLines() {
    const wraps = (row) => row.firstElementChild?.offsetTop !== row.lastElementChild?.offsetTop;
    $(".board", this.root).classList.toggle("wrapped", this.rows.some(wraps));
    const drawing = $("svg", this.root), frame = drawing.getBoundingClientRect();
    const lines = this.links.map((link) => {
      const [from, to] = link.map((at, side) => this.rows[side].children[at].getBoundingClientRect());
      const line = document.createElementNS(drawing.namespaceURI, "line");
      const ends = {
        x1: from.x + from.width / 2 - frame.x, y1: from.bottom - frame.y,
        x2: to.x + to.width / 2 - frame.x, y2: to.top - frame.y,
      };
      for (const [name, value] of Object.entries(ends)) line.setAttribute(name, value);
      return line;
    });
    drawing.replaceChildren(...lines);
  }

  move(event) {
    const side = this.rows.indexOf(event.target.parentElement);
    if (side < 0) return;
    const buttons = [...this.rows[side].children], at = buttons.indexOf(event.target);
    const rightwards = getComputedStyle(this.rows[side]).direction === "rtl" ? -1 : 1;
    const nearest = (row) => row.children[Math.min(at, row.children.length - 1)];
    const next = {
      ArrowRight: buttons[at + rightwards], ArrowLeft: buttons[at - rightwards],
      ArrowUp: nearest(this.rows[SOURCE]), ArrowDown: nearest(this.rows[TARGET]),
    }[event.key];
    if (next) {
      event.preventDefault();
      next.focus();
    } else if (event.key === "Escape") {
      this.chosen = null;
      this.mark();
    } else if (event.key === "Enter") {
      event.preventDefault();
      this.input.form.requestSubmit();
    }
  }

  focusWords() {
    this.rows[SOURCE].firstElementChild.focus();
  }
}

// Finds where each old word stands now. One that was only respelt keeps its place, and so its links.
function newPlaces(old, words) {
  const places = {}, taken = new Set();
  const give = (at, to) => to >= 0 && taken.add((places[at] = to));
  old.forEach((word, at) => give(at, words.findIndex((other, to) => other === word && !taken.has(to))));
  if (old.length === words.length) old.forEach((_, at) => at in places || taken.has(at) || give(at, at));
  return places;
}
