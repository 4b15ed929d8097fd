// Conveniences only: every page works without this file.

import { enableCopying } from "./copy.js";
import { keepLive } from "./live.js";

const DOUBLE_CLICK = 2000;

/** The second click of a double click must not send a form again. */
function sendFormsOnce() {
  let sentAt = 0;
  addEventListener("submit", (event) => {
    if (!event.target.matches("[data-once]")) return;
    if (Date.now() - sentAt < DOUBLE_CLICK) event.preventDefault();
    else sentAt = Date.now();
  });
}

// A refused form stays as it was typed.
if (!document.querySelector("main > [role=alert]")) keepLive(enableCopying);
enableCopying(document);
// Not requestSubmit: a form that is half filled in must not block the choice.
for (const select of document.querySelectorAll("[data-submit]"))
  select.addEventListener("change", () => select.form.submit());
sendFormsOnce();
document.querySelector("form[data-send]")?.submit();
// The first of two posts goes to a hidden frame, which must not take the page away.
if (window.name !== "first-post") document.querySelector("a[data-follow]")?.click();
