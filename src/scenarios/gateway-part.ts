// A scenario's part for the gateway, in either protocol.
import * as z from "zod";
import { section } from "../common/input.js";
import type { ExpectationName } from "../verdict/expectation-names.js";
import { keysOf } from "./common-fields.js";

const ONE_OR_NONE = "Either end with one payment and show success, or end with none and show failure.";

const ANSWERS = {
  decline: { does: "The gateway declines.", must: "Show failure, and capture nothing." },
  "soft-decline": { does: "The gateway gives a soft decline.", must: "Show failure, and capture nothing." },
  lost: { does: "The gateway approves, and its answer is lost.", must: ONE_OR_NONE },
  unavailable: { does: "The gateway answers HTTP 503 once.", must: ONE_OR_NONE },
};

const STEP_UP = {
  does: "The gateway gives a soft decline. A new AReq with threeDSRequestorChallengeInd 04 gets C and Y, and its authorization is approved.",
  must: "Then authenticate again with indicator 04, and authorize with the new authenticationValue.",
};

const LATER_CHARGE = {
  does: "An AReq that asks for no challenge gets Y, and fails the case. A later 3RI AReq gets Y.",
  must: "Ask for a challenge to save the card, with threeDSRequestorChallengeInd 03 or 04. Then charge it by 3RI with the challenge's acsTransID as threeDSReqPriorRef, or as a merchant-initiated charge with no authenticationValue.",
};

const WHOLE_AMOUNT = "Send the authenticated amount and currency to the gateway, in a form that it can check.";

export const gatewayPart = section({
  answer: z.enum(keysOf(ANSWERS)).nullable().describe("What the gateway does with the authorization"),
  needsAmount: z
    .boolean()
    .describe("Fail an authorization unless it plainly has the authenticated amount and currency"),
}).partial();

export const emvGatewayPart = gatewayPart.extend({
  laterCharge: z.boolean().optional().describe("The shop saves the card with a challenge, and charges it later"),
});

export type GatewayPart = z.output<typeof emvGatewayPart> & {
  /** Set on the scenario of a case's second purchase: the step-up after a soft decline, or the 3RI charge. */
  follows?: "soft-decline" | "saved-card";
};

export const usesGateway = (part: GatewayPart | undefined): boolean => Object.values(part ?? {}).some(Boolean);

/** 1.0.2 has no way to ask for a challenge, so there a soft decline ends the order. */
export function gatewayExpectations(part: GatewayPart | undefined, canStepUp: boolean): ExpectationName[] {
  if (part?.laterCharge) return ["later-charge"];
  if (part?.answer) return ["authorization", part.answer === "soft-decline" && canStepUp ? "step-up" : "shown"];
  return part?.needsAmount || part?.follows ? ["authorization"] : [];
}

/** Adds the gateway's part to a case's description. */
export function withGatewayWords(
  { does, must }: { does?: string; must?: string },
  part: GatewayPart,
  canStepUp: boolean,
): { does: string; must: string } {
  if (part.laterCharge) return { does: `${does} ${LATER_CHARGE.does}`, must: LATER_CHARGE.must };
  const words = part.answer === "soft-decline" && canStepUp ? STEP_UP : part.answer && ANSWERS[part.answer];
  return {
    does: [does, words?.does].filter(Boolean).join(" "),
    must: [must, part.needsAmount && WHOLE_AMOUNT, words?.must].filter(Boolean).join(" "),
  };
}
