import { error, type Finding } from "../../common/finding.js";
import type { Call } from "../../http/call.js";
import type { Scenario } from "../../scenarios/v1/scenario.js";

const FRAMES = ["iframe", "frame", "fencedframe", "object", "embed"];

/** A browser says where a page will show, but only to HTTPS and to localhost. */
export function checkFraming({ raw }: Call, { page }: Scenario): Finding | undefined {
  const destination = String(raw.headers["sec-fetch-dest"]);
  if (!page?.denyFraming || !FRAMES.includes(destination)) return undefined;
  return error("page.framed", "Sec-Fetch-Dest", {
    message:
      "This ACS refuses to be framed, and was asked for in a frame. The browser blocks it, so no PARes comes back.",
    actual: destination,
    expected: "document",
    fix: "Open this issuer's page in the whole window or in a pop-up.",
  });
}

/** Whether a browser may block the page without having said so. The page must then prove that it shows. */
export function mayBeBlockedUnseen({ raw: { headers } }: Call, { page }: Scenario): boolean {
  return Boolean(page?.denyFraming && headers["upgrade-insecure-requests"] && !headers["sec-fetch-dest"]);
}
