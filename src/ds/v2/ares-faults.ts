import { randomUUID } from "node:crypto";
import type { Response } from "../../http/call.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import type { Fields } from "../../protocol/v2/message.js";
import type { Purchase } from "../../purchase/v2/purchase.js";
import type { AresFault } from "../../scenarios/v2/faults.js";
import { addKey } from "../../verdict/attempt.js";
import { UNAVAILABLE } from "../unavailable.js";
import { type Request, reply } from "./request.js";

interface Draft {
  request: Request;
  attempt: Purchase;
  ares: Fields;
}

type Play = (draft: Draft) => Response;

const changed =
  (change: Fields): Play =>
  ({ request, ares }) =>
    reply(request, { ...ares, ...change });

function rewritten({ request, ares }: Draft, rewrite: (text: string) => string): HttpResponse {
  const answer = reply(request, ares);
  return { ...answer, body: rewrite(answer.body.toString()) };
}

const extension = (criticalityIndicator: boolean): Fields[] => [
  { name: "PIT Simulator", id: "PIT-UNKNOWN-01", criticalityIndicator, data: { note: "No 3DS Server knows this." } },
];

/** These are in the acsSignedContent, which is made with them. */
const SIGNED = changed({});

/** How each fault turns a sound ARes into what the DS does. */
export const ARES_FAULT_EFFECTS: Record<AresFault, Play> = {
  silent: () => "drop",
  reset: () => "reset",
  "http-503": () => UNAVAILABLE,
  // The result comes first, so that a 3DS Server which picks fields out of the text gives itself away.
  "cut-in-half": (draft) => {
    const { messageType, transStatus, eci, authenticationValue } = draft.ares;
    const ares = { messageType, transStatus, eci, authenticationValue, ...draft.ares };
    return rewritten({ ...draft, ares }, (text) => text.slice(0, text.length / 2));
  },
  "no-value": changed({ authenticationValue: undefined }),
  "other-id": (draft) => {
    // The Erro may well come under this id.
    const ids = { threeDSServerTransID: randomUUID() };
    addKey(draft.attempt, "threeDSServerTransID", ids.threeDSServerTransID);
    return changed(ids)(draft);
  },
  "no-ds-id": changed({ dsTransID: undefined }),
  "critical-extension": changed({ messageExtension: extension(true) }),
  "no-acs-url": changed({ acsURL: undefined }),
  "other-version": (draft) =>
    changed({ messageVersion: draft.ares.messageVersion === "2.2.0" ? "2.1.0" : "2.2.0" })(draft),
  "status-twice": (draft) => rewritten(draft, (text) => text.replace('"transStatus"', '"transStatus":"N",$&')),
  "unknown-status": changed({ transStatus: "X" }),
  "script-url": changed({ acsURL: "javascript:void(0)" }),
  "harmless-extras": changed({ pitUnknownField: "No 3DS Server knows this.", messageExtension: extension(false) }),
  "bad-signature": SIGNED,
  "foreign-root": SIGNED,
  "other-sdk-key": SIGNED,
};
