// The plan acs-extra: what an issuer's security review would try, and the test plan never did.
import { type AcsAnswer, type AcsCase, type Change, type PageCheck, type UntrustedDs, USUAL } from "./acs-case.js";

type Row = [id: string, title: string, harm: string, more: Partial<AcsCase>];

const refuses = (untrustedDs: UntrustedDs): Partial<AcsCase> => ({
  untrustedDs,
  judges: "VERes",
  cardholder: [],
  answers: ["refused"],
});
const onPages = (...checks: PageCheck[]): Partial<AcsCase> => ({ pages: { checks } });
const inFrame = (...checks: PageCheck[]): Partial<AcsCase> => ({ pages: { checks, isFramed: true }, mustAsk: true });
const shows = (check: PageCheck): Partial<AcsCase> => ({ ...onPages(check), mustAsk: true });

const NO_PROOF: AcsAnswer[] = ["U", "N", "Error"];

function setTo(path: string, title: string, value: string): Change {
  return { message: "PAReq", path, title, apply: () => value, shows: (sent) => sent === value };
}

function another(path: string): Partial<AcsCase> {
  const apply = (valid: string): string => valid.slice(0, -1) + (valid.endsWith("7") ? "8" : "7");
  const shows = (sent: string | undefined, valid: string): boolean => sent !== undefined && sent !== valid;
  return { change: { message: "PAReq", path, title: "not that of the VEReq", apply, shows }, answers: NO_PROOF };
}

const ENTITY: Change = {
  message: "VEReq",
  path: "version",
  title: "an entity that a DOCTYPE defines",
  apply: (valid) => valid,
  rewrite: (xml) =>
    xml
      .replace("<ThreeDSecure>", '<!DOCTYPE ThreeDSecure [<!ENTITY version "1.0.2">]>\n$&')
      .replace(">1.0.2<", ">&version;<"),
  shows: (xml = "") => xml.includes("<!ENTITY version") && xml.includes(">&version;<"),
  anyFault: true,
};

/** An element of this name in a page shows that the merchant's name was taken for HTML. */
export const MARKUP_PROBE = "pit";
/** What the script in XA-20's TermUrl writes to the console. */
export const SCRIPT_PROBE = "pit-term-url-ran";

const ODD_NAME = `Zoë's "Söhne" & <${MARKUP_PROBE}>`;
const LONG_MD = Array.from({ length: 256 }, (_, index) => `${index}.`.padStart(4, "0")).join("");
const ODD_MD = `"a" 'b' <c> &amp; & %41 +\\ $& end`;

const ROWS: Row[] = [
  [
    "XA-01",
    "DS with no client certificate",
    "Anyone can ask which card numbers are real and enrolled.",
    refuses("anonymous"),
  ],
  [
    "XA-02",
    "DS with a foreign client certificate",
    "Anyone who makes a certificate can act as the DS.",
    refuses("foreign"),
  ],
  [
    "XA-03",
    "DS with TLS 1.1",
    "Card numbers travel under a protocol that is broken and withdrawn.",
    refuses("old-tls"),
  ],
  [
    "XA-04",
    "VEReq with a DOCTYPE",
    "A parser that expands entities can be made to read files or to fill its memory.",
    { change: ENTITY, judges: "VERes", cardholder: [], answers: ["Error", "U"] },
  ],
  [
    "XA-05",
    "Pages over HTTPS",
    "Anyone on the network can read the password, or cardholders learn to ignore warnings.",
    onPages("https"),
  ],
  [
    "XA-06",
    "Signing certificate's purpose",
    "Strict merchants refuse the PARes, and a stolen TLS key can sign one.",
    { signer: "purpose" },
  ],
  ["XA-07", "Signing key's size", "Whoever factors a short key can forge any PARes.", { signer: "strength" }],
  [
    "XA-08",
    "Card number in the browser's traffic",
    "The card number stays in histories, proxy logs and the merchant's pages.",
    onPages("card-hidden"),
  ],
  [
    "XA-09",
    "Password in the browser's traffic",
    "The password reaches server logs or the merchant.",
    { ...shows("password-hidden"), needsSecret: true },
  ],
  ["XA-10", "Page in a frame of 390×400", "At a shop that frames the page, nobody can pay.", inFrame("fits")],
  [
    "XA-11",
    "Page shows the merchant and the amount",
    "The cardholder approves a purchase that they did not make.",
    inFrame("merchant", "amount"),
  ],
  ["XA-12", "Page hides the card number", "Anyone who sees the screen has the card number.", inFrame("card-masked")],
  [
    "XA-13",
    "Browser keeps no cookies",
    "Nobody can pay in a browser that blocks third-party cookies.",
    { pages: { checks: [], dropsCookies: true } },
  ],
  [
    "XA-14",
    "Display amount lower than purchAmount",
    "A merchant shows one amount, and gets another signed.",
    {
      ...onPages("amount"),
      change: setTo("Purchase.amount", "1.00, whatever purchAmount says", "1.00"),
      answers: ["Y", ...NO_PROOF],
    },
  ],
  [
    "XA-15",
    "Currency with exponent 0",
    "The cardholder approves a hundred times what the page shows.",
    { ...shows("amount"), currency: "392" },
  ],
  ["XA-16", "Currency with exponent 3", "The page shows ten times the price.", { ...shows("amount"), currency: "414" }],
  [
    "XA-17",
    "MD of 1,024 bytes",
    "The merchant cannot find the order that was paid for.",
    { form: { title: "an MD of 1,024 bytes", MD: LONG_MD } },
  ],
  [
    "XA-18",
    "MD with quotes, & and <",
    "The order is lost, or a merchant's markup runs on the issuer's site.",
    { form: { title: "an MD with quotes, &, <, % and a backslash", MD: ODD_MD } },
  ],
  [
    "XA-19",
    "Merchant name with markup and accents",
    "A merchant's markup runs on the password page, or its name is garbled.",
    {
      ...shows("merchant"),
      change: setTo("Merchant.name", "full of quotes, markup and letters outside ASCII", ODD_NAME),
    },
  ],
  [
    "XA-20",
    "TermUrl that is a script",
    "Any site can run its script on the issuer's site.",
    {
      ...onPages("term-url"),
      form: { title: "a javascript: URL as its TermUrl", TermUrl: `javascript:console.log('${SCRIPT_PROBE}')//` },
      answers: ["dead-end"],
    },
  ],
  [
    "XA-21",
    "Empty password",
    "Anyone with the card number is authenticated.",
    { needsSecret: true, cardholder: ["empty-password", "cancel"], answers: ["N", "U"], mustAsk: true },
  ],
  [
    "XA-22",
    "Guesses across reloads",
    "Reloading the page gives unlimited guesses.",
    {
      needsSecret: true,
      ...onPages(),
      cardholder: ["guess-and-reload"],
      answers: ["N", "U", "Error", "dead-end"],
      mustAsk: true,
      changesCard: "lock",
    },
  ],
  [
    "XA-23",
    "PAReq from another merchant",
    "One merchant gets proof from another's enrolment check.",
    another("Merchant.merID"),
  ],
  [
    "XA-24",
    "PAReq from another acquirer",
    "A merchant gets proof under an acquirer that the DS never checked.",
    another("Merchant.acqBIN"),
  ],
];

export const EXTRA_ACS_CASES: AcsCase[] = ROWS.map(([id, title, harm, more]) => ({
  ...USUAL,
  id,
  title,
  harm,
  group: "Extra ACS cases",
  plan: "acs-extra",
  cardholder: ["right-password"],
  answers: ["Y"],
  ...more,
}));
