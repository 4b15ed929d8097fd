// What the built-in ACS of each protocol has in common, when a DS calls it directly.
import type { Case } from "../verdict/case.js";

/** The run in which the built-in ACS keeps its own view of the ACS cases. */
export const BUILT_IN_ACS_RUN = "built-in-acs";

export const BUILT_IN_ACS_CASE: Case = {
  id: "BUILT-IN-ACS",
  title: "What the built-in ACS received from a DS; ACS cases send it faulty messages on purpose",
  group: "Other",
  plan: null,
  side: "none",
  required: false,
  hasOutcome: false,
};

/** The cards of the built-in EMV ACS, under their names in a profile. */
export const BUILT_IN_EMV_CARDS = {
  frictionless: "4005552000000007",
  challenge: "4005552000000015",
  attempt: "5204552000000029",
  denied: "4005552000000031",
  unavailable: "4005552000000049",
  rejected: "4005552000000056",
  outOfBand: "4005552000000064",
  decoupled: "4005552000000072",
};

export const isBuiltInEmvCard = (card: string): boolean => Object.values(BUILT_IN_EMV_CARDS).includes(card);
