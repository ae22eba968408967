// The page starts here, and joins the form and the panels to the server's state.

import { Asking } from "./asking.js";
import { $, call, say, useLanguage } from "./common.js";
import { History, showFindings, showProgress } from "./panels.js";

const POLLING_MILLISECONDS = 2000;

let state = await call("state");
let stepsBack = 0;
await useLanguage(state.language);
document.title = `${state.project}: metla`;

const history = new History((turn) => detour(turn, "changing"));
const asking = new Asking(state.id, async (saved) => {
  const now = saved ?? (await call("state").catch(() => null));
  if (now?.id === state.id) state = now;
  ask();
});

function ask() {
  stepsBack = 0;
  $("#stage").textContent = say(`stage_${state.stage}`);
  asking.open(state.next, false);
  showState();
  history.load();
}

function showState() {
  showProgress(state);
  showFindings(state);
}

function detour(turn, reason) {
  $("#stage").textContent = say(reason);
  $("#saved").textContent = "";
  asking.open(turn, true);
  $("#asking").scrollIntoView({ block: "nearest" });
}

$("#back").onclick = async () => {
  const page = await call("history", { skip: stepsBack }).catch((error) => asking.refused(error));
  if (!page?.answers.length) return;
  stepsBack += 1;
  detour(page.answers[0], "changing");
};

$("#try").onsubmit = async (event) => {
  event.preventDefault();
  $("#correct").hidden = true;
  try {
    const { answer, translation, unknown } = await call("translate", { text: $("#trial").value });
    $("#result").textContent = translation ?? "";
    const remark = unknown.length ? say("unknown", { words: unknown.join(", ") }) : "";
    $("#remark").textContent = translation === null ? say("no_translator") : remark;
    $("#correct").hidden = !translation || !answer.question.words.length;
    const translations = answer.translations.length ? answer.translations : [{ text: translation }];
    // Copied words are a gap in the dictionary, and no error to learn from.
    const rejected = unknown.length ? "" : translation;
    $("#correct").onclick = () => detour({ ...answer, translations, rejected }, "correcting");
  } catch (error) {
    $("#result").textContent = "";
    $("#remark").textContent = error.message;
  }
};

// Only the panels follow the server. The sentence never changes under the speaker's hands.
setInterval(async () => {
  const before = state;
  const now = document.hidden ? null : await call("state").catch(() => null);
  if (now?.id !== state.id || state !== before) return;
  state = now;
  showState();
}, POLLING_MILLISECONDS);

ask();
