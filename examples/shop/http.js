/** A DS may take 10 s, and its answer still has to travel. */
const ANSWER_SECONDS = 12;

export async function post(url, contentType, body, moreHeaders) {
  const headers = { "content-type": `${contentType}; charset=utf-8`, ...moreHeaders };
  const response = await fetch(url, {
    method: "POST",
    headers,
    body,
    signal: AbortSignal.timeout(ANSWER_SECONDS * 1000),
  });
  if (!response.ok) throw new Error(`${url} answered HTTP ${response.status}`);
  return response.text();
}

/** For XML and HTML alike. */
export const escapeMarkup = (text) => String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
