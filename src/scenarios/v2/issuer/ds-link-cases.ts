// The plan emv-acs: what passes between the DS and the ACS. It needs no browser.
import type { Version } from "../../../protocol/v2/versions.js";
import type { AcsPurchase, EmvAcsRow, EmvCardRole } from "./acs-case.js";
import { FAULTY_AREQ_ROWS } from "./faulty-areq-cases.js";
import { ANY_STATUS, frictionless, NOT_AUTHENTICATED, VALID_FIRST, withIndicator } from "./purchases.js";
import { broadcast, fewestFields, longestFields, unknownExtension } from "./unusual-areqs.js";

const LOST_SALE = "A valid purchase is refused, and the sale is lost.";
const BOTH_CARDS: EmvCardRole[] = ["frictionless", "challenge"];
const LAST_INDICATOR: Record<Version, number> = { "2.1.0": 4, "2.2.0": 9, "2.3.1": 14 };

function untrustedDs(id: string, connection: AcsPurchase["connection"], title: string, harm: string): EmvAcsRow {
  return {
    id,
    title: `A DS with ${title}`,
    does: `Sends a valid AReq as the usual DS, and then as one with ${title}.`,
    must: "Serve the first, and refuse the second.",
    harm,
    purchases: () => [VALID_FIRST, frictionless({ title, connection, answer: {} })],
  };
}

function finalStatus(id: string, card: EmvCardRole, status: string, title: string): EmvAcsRow {
  return {
    id,
    title,
    does: `Sends a valid AReq with the card "${card}".`,
    must: `Answer ${status}, with ${"YA".includes(status) ? "its scheme's ECI and an authenticationValue" : "a reason"}.`,
    harm: "The merchant acts on a wrong result, or cannot use the right one.",
    req: "31, 108, 292",
    needs: card === "frictionless" ? undefined : { card },
    purchases: () => [{ card, answer: { statuses: status } }],
  };
}

function decoupled(id: string, step: "approve" | "deny", status: string, harm: string): EmvAcsRow {
  return {
    id,
    title: `Decoupled authentication, ${step === "approve" ? "approved" : "denied"}`,
    does: `Asks for decoupled authentication, and has the cardholder ${step} it.`,
    must: `Answer D, and then send one RReq with ${status}.`,
    harm,
    req: "321, 325, 328",
    needs: { features: ["decoupled"], card: "decoupled", approval: true, since: "2.2.0" },
    purchases: () => [
      {
        card: "decoupled",
        fields: { threeDSRequestorDecReqInd: "Y", threeDSRequestorDecMaxTime: "00010" },
        answer: { statuses: "D" },
        steps: [step],
        result: { statuses: status },
      },
    ],
  };
}

function eachIndicator(version: Version): AcsPurchase[] {
  const codes = Array.from({ length: LAST_INDICATOR[version] }, (_, at) => String(at + 1).padStart(2, "0"));
  return codes.flatMap((code) =>
    BOTH_CARDS.map((card) => ({
      title: `indicator ${code} on the card "${card}"`,
      card,
      fields: withIndicator(version, code),
      answer: { statuses: ANY_STATUS, doubtful: code === "04" ? "YA" : undefined, declines: "NUR" },
    })),
  );
}

const ANYONE = "Anyone who can reach the ACS can ask it about cards, and collect authentication values.";

export const DS_LINK_ROWS: EmvAcsRow[] = [
  untrustedDs("EA-01", "anonymous", "no client certificate", ANYONE),
  untrustedDs("EA-02", "foreign", "a client certificate of another CA", ANYONE),
  untrustedDs("EA-03", "old-tls", "TLS 1.1 at most", "Card data can travel under a protocol that is known to be weak."),
  {
    id: "EA-04",
    title: "A chunked AReq",
    does: "Sends the AReq chunked, with the content type in another spelling.",
    must: "Answer Y as usual.",
    harm: "Every purchase through a DS with another HTTP library fails.",
    req: "188",
    purchases: () => [frictionless({ connection: "chunked" })],
  },
  finalStatus("EA-10", "frictionless", "Y", "Frictionless"),
  finalStatus("EA-11", "attempt", "A", "An attempt"),
  finalStatus("EA-12", "denied", "N", "Denied"),
  finalStatus("EA-13", "unavailable", "U", "Unavailable"),
  finalStatus("EA-14", "rejected", "R", "Rejected"),
  {
    id: "EA-15",
    title: "A card of another issuer",
    does: "Sends a card that is not the issuer's.",
    must: "Answer with Erro 305, or with N or U.",
    harm: "The issuer vouches for a card that it does not know.",
    req: "28, 105, 289",
    purchases: () => [
      VALID_FIRST,
      { title: "an unknown card", card: "unknown", answer: { statuses: "NU", erro: { codes: ["305"] } } },
    ],
  },
  {
    id: "EA-16",
    title: "The fewest fields",
    does: "Sends only the required fields, from a browser with no JavaScript.",
    must: "Answer Y.",
    harm: LOST_SALE,
    purchases: ({ validAreq }) => [frictionless({ fields: fewestFields(validAreq("browser")) })],
  },
  {
    id: "EA-17",
    title: "The longest fields",
    does: "Sends the optional fields that ask for no other flow at their longest, and a merchant's name with quotes, < and letters outside ASCII.",
    must: "Answer Y.",
    harm: LOST_SALE,
    purchases: ({ version }) => [frictionless({ fields: longestFields(version) })],
  },
  {
    id: "EA-18",
    title: "Fields to ignore",
    does: "Sends an unknown field, an unknown extension that is not critical, broadInfo, and a field of another channel.",
    must: "Answer each with Y.",
    harm: "Purchases fail on the day that a DS adds something to its messages.",
    req: "207, 209, 210",
    purchases: ({ version }) => [
      frictionless({ title: "an unknown field", fields: { pitUnknownField: "test" } }),
      frictionless({ title: "an unknown extension", fields: unknownExtension(false) }),
      frictionless({ title: "broadInfo", fields: broadcast(version) }),
      frictionless({ title: "an app's sdkMaxTimeout", fields: { sdkMaxTimeout: "10" } }),
    ],
  },
  {
    id: "EA-19",
    title: "Other exponents",
    does: "Pays in yen, which has no decimals, and in Kuwaiti dinars, which have three.",
    must: "Answer each with Y.",
    harm: LOST_SALE,
    purchases: () => [
      frictionless({ title: "yen", fields: { purchaseCurrency: "392", purchaseExponent: "0" } }),
      frictionless({ title: "dinars", fields: { purchaseCurrency: "414", purchaseExponent: "3" } }),
    ],
  },
  {
    id: "EA-20",
    title: "Ten purchases at once",
    does: "Sends ten AReqs side by side.",
    must: "Answer each with its own ids, a new acsTransID and a new authenticationValue.",
    harm: "Under load, one shopper's result goes to another, or can be used twice.",
    req: "27, 104, 212, 288",
    overlaps: "areqs",
    purchases: () => Array.from({ length: 10 }, () => frictionless()),
  },
  {
    id: "EA-21",
    title: "The 3DS Method did not run",
    does: "Sends threeDSCompInd N, and U.",
    must: "Answer each with an ARes.",
    harm: LOST_SALE,
    purchases: () =>
      ["N", "U"].map((threeDSCompInd) =>
        frictionless({
          title: `threeDSCompInd ${threeDSCompInd}`,
          fields: { threeDSCompInd },
          answer: { statuses: ANY_STATUS },
        }),
      ),
  },
  {
    id: "EA-22",
    title: "Each challenge indicator",
    does: "Sends each threeDSRequestorChallengeInd of the version, on the frictionless and the challenge card. A challenge is left to time out.",
    must: "Answer only with a status that the indicator allows.",
    harm: "The DS refuses the ARes, or the merchant gets a status that it cannot act on.",
    req: "29, 106, 290",
    purchases: ({ version }) => eachIndicator(version),
  },
  {
    id: "EA-23",
    title: "Decoupled authentication is not asked for",
    does: "Sends the decoupled card with no threeDSRequestorDecReqInd, and with N.",
    must: "Answer with another status than D.",
    harm: "The merchant gets no result that it is waiting for, and the sale is lost.",
    needs: { card: "decoupled", since: "2.2.0" },
    purchases: () =>
      [undefined, "N"].map((indicator) => ({
        title: indicator ? "indicator N" : "no indicator",
        card: "decoupled",
        fields: { threeDSRequestorDecReqInd: indicator },
        answer: { statuses: ANY_STATUS },
      })),
  },
  ...FAULTY_AREQ_ROWS,
  {
    id: "EA-38",
    title: "An Erro from the DS",
    does: "Posts an Erro about a good ARes, and then another AReq.",
    must: "Take the Erro, and answer the second AReq with Y.",
    harm: "One refused message sets off a loop of Erros, or spoils the card's next purchase.",
    req: "203, 216",
    purchases: () => [frictionless({ refusesAres: true }), frictionless({ title: "after the Erro" })],
  },
  {
    id: "EA-40",
    title: "3RI",
    does: "Sends a 3RI request, on the frictionless and the challenge card.",
    must: "Answer with an ARes, and never with C.",
    harm: "No cardholder is there to be challenged, so the merchant's payment never completes.",
    needs: { features: ["3ri"] },
    purchases: () =>
      BOTH_CARDS.map((card) => ({
        title: `the card "${card}"`,
        card,
        channel: "3ri",
        answer: { statuses: ANY_STATUS },
      })),
  },
  {
    id: "EA-41",
    title: "A non-payment",
    does: "Asks to add the frictionless and the challenge card to an account. A challenge is left to time out.",
    must: "Answer with an ARes, and keep messageCategory 02 in an RReq.",
    harm: "Cardholders cannot store their card with a merchant or in a wallet.",
    needs: { features: ["nonPayment"] },
    leavesOpen: "acs-non-payment",
    purchases: () =>
      BOTH_CARDS.map((card) => ({
        title: `the card "${card}"`,
        card,
        fields: { messageCategory: "02" },
        answer: { statuses: ANY_STATUS },
        result: { statuses: NOT_AUTHENTICATED, timer: "firstCreqSeconds" },
      })),
  },
  decoupled("EA-42", "approve", "Y", "The cardholder has approved, and the sale is lost all the same."),
  decoupled("EA-43", "deny", "N", "A purchase that the cardholder denied is paid, at the issuer's risk."),
];
