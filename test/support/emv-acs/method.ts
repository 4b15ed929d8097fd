import { randomUUID } from "node:crypto";
import { htmlReply, postForm } from "./browser-replies.js";
import { base64url, decodeObject, type Reply } from "./http.js";
import { postingPage, textPage } from "./pages.js";
import type { Acs } from "./types.js";

/** The 3DS Method: has the hidden frame tell the requestor that it has run. */
export function serveMethod(acs: Acs, form: URLSearchParams): Reply {
  const encoded = form.get("threeDSMethodData") ?? "";
  const { threeDSServerTransID: id, threeDSMethodNotificationURL: url } = decodeObject(encoded) ?? {};
  const readable = typeof id === "string" && typeof url === "string" && /^https?:/.test(url) && URL.canParse(url);
  if (!readable || (acs.has("method-refuses-padding") && encoded.endsWith("="))) {
    return htmlReply(textPage("threeDSMethodData cannot be read."), 400);
  }
  const threeDSServerTransID = acs.has("method-with-other-id") ? randomUUID() : id;
  const fields = { threeDSMethodData: base64url(JSON.stringify({ threeDSServerTransID })) };
  if (!acs.has("method-notifies-from-server")) return htmlReply(postingPage(url, fields, { button: false }));
  postForm(acs, url, fields);
  return htmlReply(textPage("Done."));
}
