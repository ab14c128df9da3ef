// A link cannot carry the token. So where there is one, the console fetches the file and saves it.

import { attempt } from "./actions.js";
import { request } from "./api.js";
import { element } from "./dom.js";
import { token } from "./token.js";

async function save({ href, dataset }) {
  const url = URL.createObjectURL(await request(href));
  element("a", { href: url, download: dataset.file }).click();
  URL.revokeObjectURL(url);
  return `Downloaded ${dataset.file}.`;
}

for (const link of document.querySelectorAll("[data-file]")) {
  link.addEventListener("click", (event) => {
    if (!token()) return;
    event.preventDefault();
    attempt(() => save(link));
  });
}
