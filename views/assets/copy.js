// A [data-copy] element becomes a button that copies its text, or the attribute's value where it has one. A
// [data-copy-from] link copies what it leads to.

async function writeClipboard(text) {
  // The clipboard API is there on HTTPS and localhost only.
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const write = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", write);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", write);
  if (!isCopied) throw new Error("The browser refused to copy.");
}

async function copy(control, text) {
  await writeClipboard(text);
  control.classList.add("copied");
  setTimeout(() => control.classList.remove("copied"), 1200);
}

async function copyFrom(link) {
  const response = await fetch(link.href);
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  // Response.text() would drop a byte-order mark.
  await copy(link, new TextDecoder("utf-8", { ignoreBOM: true }).decode(await response.arrayBuffer()));
}

export function enableCopying(root) {
  for (const source of root.querySelectorAll("[data-copy]")) {
    const { className, textContent, dataset } = source;
    const button = Object.assign(document.createElement("button"), { type: "button", className, textContent });
    if (!dataset.copy) button.title = "Copy";
    button.addEventListener("click", () => copy(button, dataset.copy || textContent));
    source.replaceWith(button);
  }
  for (const link of root.querySelectorAll("[data-copy-from]")) {
    link.hidden = false;
    link.addEventListener("click", (event) => {
      event.preventDefault();
      copyFrom(link).catch(() => location.assign(link.href));
    });
  }
}
