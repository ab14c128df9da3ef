// One FIX message, field by field.

import { call } from "./api.js";
import { byId, element, setText } from "./dom.js";
import { count, fixText } from "./format.js";
import { hurry } from "./rounds.js";
import { Table } from "./table.js";

const table = new Table(byId("fields"), [
  { title: "Tag", className: "dim", text: (field) => field.tag },
  {
    title: "Name",
    className: "text name",
    text: (field) => field.name,
    draw: (cell, field) => cell.style.setProperty("--depth", field.depth),
  },
  { title: "Value", className: "text wrap value", text: (field) => field.value },
  { title: "Meaning", className: "text dim", text: (field) => field.meaning },
]);
let wanted = null;
let shown = null;

export function showFieldsOf(message) {
  wanted = message;
  hurry();
}

export async function refresh() {
  if (wanted === shown) return;
  const message = wanted;
  const explained = message && (await call("POST", "console/explain", { text: message.text }));
  const notes = message ? [message.reject, ...problems(message, explained)].filter(Boolean) : [];
  shown = message;
  table.show(explained?.fields ?? []);
  byId("problems").replaceChildren(...notes.map((note) => element("li", {}, note)));
  setText(byId("raw"), message && fixText(message.text));
}

// What is wrong with a message that has been cut is only that it was cut.
function problems({ omitted }, explained) {
  return omitted ? [`The last ${count(omitted)} bytes are not shown.`] : explained.problems;
}
