import { error, type Finding, isError, NOTHING } from "../../common/finding.js";
import type { Call } from "../../http/call.js";
import { clientCertificateOf } from "../../http/caller.js";
import type { Simulator } from "../../http/simulator.js";
import { HIDDEN } from "../../masking/masker.js";
import type { Reading } from "../../protocol/v1/read.js";
import { DEMO_MERCHANT } from "../../scenarios/demo-merchant.js";

const LISTED = "one of the merchants in the scenario file";

/** Any merchant is served, unless the scenario file lists merchants. */
export function checkMerchant(
  { tables: { merchants } }: Simulator,
  call: Call,
  { message, findings }: Reading,
): Finding[] {
  if (!merchants || !message || message.type === "Error" || findings.some(isError)) return [];
  const [acqBIN = "", merID = "", password] = ["acqBIN", "merID", "password"].map((name) =>
    message.text(`Merchant.${name}`),
  );
  const refuse = (rule: string, name: string, problem: string, actual: string, expected: string): Finding[] => {
    const fix = `Send the ${name} that the scenario file has under merchants, or change it there.`;
    return [error(`merchant.${rule}`, `${message.type}.Merchant.${name}`, { message: problem, actual, expected, fix })];
  };
  if (acqBIN === DEMO_MERCHANT.acqBIN && merID === DEMO_MERCHANT.merID) return [];
  const ofAcquirer = merchants.filter((each) => each.acqBIN === acqBIN);
  if (ofAcquirer.length === 0)
    return refuse("acquirer", "acqBIN", "The acquirer is not participating.", acqBIN, LISTED);
  const merchant = ofAcquirer.find((each) => each.merID === merID);
  if (!merchant) return refuse("unknown", "merID", "The merchant is not participating.", merID, LISTED);
  if (!merchant.password || password === merchant.password) return [];
  if (password)
    return refuse("password-wrong", "password", "The password is wrong.", HIDDEN, "the merchant's password");
  if (clientCertificateOf(call)?.isValid) return [];
  return refuse(
    "password-missing",
    "password",
    "The password is missing.",
    NOTHING,
    "a password or a client certificate",
  );
}
