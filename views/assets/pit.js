// Conveniences only: every page works without this file.

const REFRESH_EVERY = 1500;
const DOUBLE_CLICK = 2000;
const each = (selector, root = document) => [...root.querySelectorAll(selector)];

function enableCopying(root) {
  for (const code of each("[data-copy]", root)) {
    const button = Object.assign(document.createElement("button"), {
      type: "button",
      className: "copy",
      title: "Copy",
    });
    button.textContent = code.textContent;
    button.addEventListener("click", async () => {
      // The clipboard API is there on HTTPS and localhost only.
      if (navigator.clipboard) await navigator.clipboard.writeText(button.textContent);
      else {
        getSelection().selectAllChildren(button);
        document.execCommand("copy");
      }
      button.classList.add("copied");
      setTimeout(() => button.classList.remove("copied"), 1200);
    });
    code.replaceWith(button);
  }
}

/** Swaps one region, and keeps what the reader had opened and focused in it. */
function swap(region, fresh) {
  const focusable = (root) => each("a, button, summary", root);
  const focused = focusable(region).find((element) => element === document.activeElement);
  const opened = each("details", region).map((details) => details.open);
  enableCopying(fresh);
  for (const [index, details] of each("details", fresh).entries()) details.open ||= opened[index];
  region.replaceWith(fresh);
  if (focused)
    focusable(fresh)
      .find((element) => element.textContent === focused.textContent)
      ?.focus({ preventScroll: true });
  if (fresh.matches("[data-touched]") && !region.matches("[data-touched]")) fresh.closest("details").open = true;
}

function keepLive() {
  const served = new Map(each("[data-live]").map((region) => [region.id, region.outerHTML]));
  const refresh = async () => {
    const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
    if (![...served.keys()].some((id) => page.getElementById(id))) throw new Error("not this page");
    // Rows that come or go have no region to be swapped into.
    const shapeOf = (root) => root.querySelector("[data-shape]")?.dataset.shape;
    if (shapeOf(page) !== shapeOf(document)) return location.reload();
    // Not every browser keeps the scroll position when something above it grows.
    const anchor = scrollY > 0 && each("[data-live]").find((region) => region.getBoundingClientRect().top >= 0);
    const top = anchor?.getBoundingClientRect?.().top;
    for (const [id, html] of served) {
      const fresh = page.getElementById(id);
      if (!fresh || fresh.outerHTML === html) continue;
      served.set(id, fresh.outerHTML);
      swap(document.getElementById(id), fresh);
    }
    if (anchor) scrollBy(0, document.getElementById(anchor.id).getBoundingClientRect().top - top);
  };
  const tick = async () => {
    if (!document.querySelector("[data-live]")) return;
    if (!document.hidden)
      document.getElementById("stale").hidden = await refresh().then(
        () => true,
        () => false,
      );
    setTimeout(tick, REFRESH_EVERY);
  };
  setTimeout(tick, REFRESH_EVERY);
}

/** The second click of a double click must not send a form again. */
function sendFormsOnce() {
  let sentAt = 0;
  addEventListener("submit", (event) => {
    if (!event.target.matches("[data-once]")) return;
    if (Date.now() - sentAt < DOUBLE_CLICK) event.preventDefault();
    else sentAt = Date.now();
  });
}

if (!document.querySelector("main > [role=alert]")) keepLive();
enableCopying(document);
// Not requestSubmit: a form that is half filled in must not block the choice.
for (const select of each("[data-submit]")) select.addEventListener("change", () => select.form.submit());
sendFormsOnce();
document.querySelector("form[data-send]")?.submit();
// The first of two posts goes to a hidden frame, which must not take the page away.
if (window.name !== "first-post") document.querySelector("a[data-follow]")?.click();
