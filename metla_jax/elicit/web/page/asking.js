// This form takes one answer: a new one, an earlier one, or a correction of the translator.

import { $, call, say, show } from "./common.js";
import { TranslationBox } from "./translation.js";

const MOST_TRANSLATIONS = 10;
const form = $("#answer");
const keyOf = ({ text, context }) => JSON.stringify([text, context]);

export class Asking {
  // `whenDone` gets the server's new state after a save, and nothing after a cancel.
  constructor(project, whenDone) {
    Object.assign(this, { project, whenDone, turn: null, boxes: [], isSaving: false });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.submit();
    });
    form.addEventListener("keydown", (event) => this.enter(event));
    for (const name of ["input", "click", "keyup"]) form.addEventListener(name, () => this.keepDraft());
    $("#another").onclick = () => this.addBox().input.focus();
    $("#skip").onclick = (event) => event.detail > 1 || this.save([]);
    $("#cancel").onclick = $("#keep-theirs").onclick = () => this.finish();
    $("#keep-mine").onclick = () => this.submit(this.current.revision);
    $("#keep-both").onclick = () => this.submit(this.current.revision, this.current.translations);
  }

  // A turn has the question, its stored translations, their revision, and perhaps a `rejected` text.
  open(turn, isDetour) {
    this.turn = turn;
    form.hidden = !turn;
    if (!turn) return;
    $("#sentence").textContent = turn.question.text;
    show($("#context"), turn.question.context);
    $("#problem").hidden = $("#conflict").hidden = true;
    $("#skip").hidden = isDetour && !(turn.revision && turn.translations.length);
    $("#skip").textContent = say(isDetour ? "withdraw" : "skip");
    $("#cancel").hidden = !isDetour;
    this.boxes = [];
    $("#translations").replaceChildren();
    const draft = JSON.parse(sessionStorage.getItem(this.draftKey));
    // A draft from before another tab's answer must not replace that unasked.
    if (draft && turn.translations.length) this.turn = { ...turn, revision: draft.revision };
    const given = draft?.values ?? turn.translations;
    for (const translation of given.length ? given : [{}]) this.addBox(translation);
    this.boxes[0].input.focus();
  }

  get draftKey() {
    return `${this.project} ${keyOf(this.turn.question)}`;
  }

  // What was typed survives a reload, a skip, and a look at an earlier answer.
  keepDraft() {
    if (!this.turn) return;
    const values = this.boxes.map(({ value }) => (value.words.length ? value : { text: value.text }));
    const draft = JSON.stringify({ revision: this.turn.revision, values });
    if (values.some((value) => value.text)) sessionStorage.setItem(this.draftKey, draft);
    else sessionStorage.removeItem(this.draftKey);
  }

  addBox(translation) {
    const box = new TranslationBox(this.turn.question, say(this.boxes.length ? "alternative" : "yours"), translation);
    this.boxes.push(box);
    $("#translations").append(box.root);
    $("#another").disabled = this.boxes.length >= MOST_TRANSLATIONS;
    return box;
  }

  // Enter in the text goes to its words if they have no links yet, and otherwise saves.
  async enter(event) {
    const box = this.boxes.find((candidate) => candidate.input === event.target);
    if (!box || event.key !== "Enter" || event.isComposing || event.keyCode === 229) return;
    event.preventDefault();
    const hadLinks = box.links.length > 0 && box.input.value === box.splitText;
    await box.split().catch(() => {});
    if (!this.boxes.includes(box)) return;
    if (box.canLink && !hadLinks) box.focusWords();
    else form.requestSubmit();
  }

  submit(revision, others = []) {
    const boxes = this.boxes.filter((box) => box.input.value.trim());
    if (!boxes.length) return show($("#problem"), say("empty"));
    return this.save(boxes, revision, others);
  }

  async save(boxes, revision = this.turn.revision, others = []) {
    if (this.isSaving) return;
    this.isSaving = true;
    const { question, rejected } = this.turn;
    // Letters typed from now on would be lost with the form.
    for (const box of this.boxes) box.input.readOnly = true;
    try {
      await Promise.all(boxes.map((box) => box.split({ maySuggest: false })));
      const translations = [...others, ...boxes.map((box) => box.value)];
      const state = await call("answers", { project: this.project, question, revision, rejected, translations });
      $("#saved").textContent = say(boxes.length ? "saved" : "skipped", { sentence: question.text });
      if (keyOf(question) === keyOf(this.turn.question)) this.finish(state, !boxes.length);
    } catch (error) {
      this.refused(error);
    } finally {
      this.isSaving = false;
      for (const box of this.boxes) box.input.readOnly = false;
    }
  }

  refused(error) {
    this.current = error.reply?.current;
    $("#saved").textContent = "";
    $("#conflict").hidden = !this.current;
    show($("#problem"), this.current ? "" : `${say("not_saved")} ${error.message}`);
    $("#theirs").textContent = this.current?.translations.map(({ text }) => text).join(" / ") || say("was_skipped");
  }

  finish(state, keepsDraft = false) {
    if (!keepsDraft) sessionStorage.removeItem(this.draftKey);
    this.turn = null;
    this.whenDone(state);
  }
}
