// Shows one view at a time. Only its panels are read from the host.

import * as auctions from "./auctions.js";
import * as certification from "./certification.js";
import * as chain from "./chain.js";
import * as classes from "./classes.js";
import { byId } from "./dom.js";
import * as faults from "./faults.js";
import * as fields from "./fields.js";
import * as ladder from "./ladder.js";
import * as messages from "./messages.js";
import * as participants from "./participants.js";
import { hurry } from "./rounds.js";
import * as sessions from "./sessions.js";
import * as strategies from "./strategies.js";
import * as tape from "./tape.js";
import * as working from "./working.js";

// A panel has `refresh(status)`, and may have `restart(isNewRun)` for a new run or a new day.
const PANELS = {
  market: [tape, participants, classes, chain, strategies, ladder, working, auctions],
  sessions: [participants, sessions, messages, fields, faults],
  certification: [participants, certification],
};
const buttons = document.querySelectorAll("[data-view]");
let shown = "market";

export const shownPanels = () => PANELS[shown];
export const allPanels = new Set(Object.values(PANELS).flat());

export function showView(name) {
  shown = name;
  for (const button of buttons) {
    const isShown = button.dataset.view === name;
    button.ariaCurrent = isShown ? "page" : null;
    byId(button.dataset.view).hidden = !isShown;
  }
  hurry();
}

for (const button of buttons) button.addEventListener("click", () => showView(button.dataset.view));
