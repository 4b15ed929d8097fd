// Keeps a page up to date without moving it. A [data-live] region is swapped where it has changed, and the children of
// a [data-list] come and go by their ids.

const REFRESH_EVERY = 1500;
const NOT_CHANGED = 204;
const each = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);

/** Swaps one region, and keeps what the reader had opened and focused in it. */
function swap(region, fresh) {
  const focusable = (root) => each("a, button, summary", root);
  const focused = focusable(region).find((element) => element === document.activeElement);
  const labelOf = (details) => details.querySelector("summary").textContent;
  const before = each("details", region);
  for (const details of each("details", fresh)) {
    const index = before.findIndex((old) => labelOf(old) === labelOf(details));
    if (index >= 0) details.open = before.splice(index, 1)[0].open;
  }
  region.replaceWith(fresh);
  if (focused)
    focusable(fresh)
      .find((element) => element.textContent === focused.textContent)
      ?.focus({ preventScroll: true });
  if (fresh.matches("[data-touched]") && !region.matches("[data-touched]")) fresh.closest("details").open = true;
}

function updateList(list, fresh, adopt) {
  const ids = [...fresh.children].map(({ id }) => id);
  for (const child of [...list.children]) if (!ids.includes(child.id)) child.remove();
  let previous;
  for (const child of fresh.children) {
    const present = [...list.children].find(({ id }) => id === child.id);
    const next = present ?? adopt(child);
    if (!present) previous ? previous.after(next) : list.prepend(next);
    previous = next;
  }
}

/** The regions in view with their places, the one that the reader is on first. */
function placesInView() {
  const isUsed = (region) => region.matches(":hover, :focus-within");
  return each("[data-live]")
    .filter((region) => !region.closest("details:not([open]) > :not(summary)"))
    .map((region) => ({ id: region.id, isUsed: isUsed(region), box: region.getBoundingClientRect() }))
    .filter(({ box }) => box.height > 0 && box.bottom > 0 && box.top < innerHeight)
    .sort((a, b) => b.isUsed - a.isUsed || (a.box.top < 0) - (b.box.top < 0));
}

/** `prepare` is called with each element before it is put into the page. */
export function keepLive(prepare) {
  const served = new Map(each("[data-live]").map((region) => [region.id, region.outerHTML]));
  const adopt = (element) => {
    const copy = document.importNode(element, true);
    for (const region of [copy, ...each("[data-live]", copy)]) served.set(region.id, region.outerHTML);
    prepare(copy);
    return copy;
  };

  const update = (page) => {
    // Not every browser keeps the scroll position when something above it grows.
    const places = scrollY > 0 ? placesInView() : [];
    for (const list of each("[data-list]", page)) if (byId(list.id)) updateList(byId(list.id), list, adopt);
    for (const fresh of each("[data-live]", page))
      if (byId(fresh.id) && fresh.outerHTML !== served.get(fresh.id)) swap(byId(fresh.id), adopt(fresh));
    const place = places.find(({ id }) => byId(id));
    if (place) scrollBy(0, byId(place.id).getBoundingClientRect().top - place.box.top);
    document.title = page.title;
  };

  /** Gives the reason where the page is not up to date. */
  const refresh = async () => {
    const response = await fetch(document.querySelector("[data-source]")?.dataset.source ?? location.href);
    if (response.status === NOT_CHANGED) return "";
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (!page.querySelector("[data-live]")) return page.querySelector("main h1 + p").textContent;
    update(page);
    return "";
  };

  const tick = async () => {
    if (!document.hidden) {
      const problem = await refresh().catch(() => "The simulator does not answer.");
      const [notice, text] = [byId("stale"), problem && `This page is not up to date. ${problem}`];
      if (notice.textContent !== text) Object.assign(notice, { textContent: text, hidden: !problem });
    }
    setTimeout(tick, REFRESH_EVERY);
  };
  if (served.size > 0) setTimeout(tick, REFRESH_EVERY);
}
