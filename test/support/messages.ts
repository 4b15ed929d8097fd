// Messages as an MPI writes them, from plain text and with none of the product's code.
import { randomBytes, randomUUID } from "node:crypto";
import { deflateSync, inflateSync } from "node:zlib";

export const SUCCESS = "4012001037141112";
export const SILENT = "4012001036275556";
export const NOT_ENROLLED = "4012001038443335";
export const TERM_URL = "https://shop.example/return?order=7&step=2";

export const now = (offset = 0) =>
  new Date(Date.now() + offset).toISOString().slice(0, 19).replaceAll("-", "").replace("T", " ");
export const newXid = () => randomBytes(20).toString("base64");
export const encode = (xml) => deflateSync(xml).toString("base64");
export const decode = (payload) => inflateSync(Buffer.from(payload, "base64")).toString();
export const field = (xml, name) => new RegExp(`<${name}>([^<]*)</${name}>`).exec(xml)?.[1];

/** An element for each key that is not undefined. Text goes in as it is. */
export function elements(content) {
  const write = ([name, value]) => `<${name}>${typeof value === "object" ? elements(value) : value}</${name}>`;
  return Object.entries(content)
    .filter(([, value]) => value !== undefined)
    .map(write)
    .join("");
}

export const envelope = (xml, id = randomUUID()) =>
  `<?xml version="1.0" encoding="UTF-8"?><ThreeDSecure><Message id="${id}">${xml}</Message></ThreeDSecure>`;

const LOGIN = { acqBIN: "411111", merID: "shop 1", password: "s3cr3tpw" };

export function vereq(pan = SUCCESS, { id, version = "1.0.2", Merchant, Browser } = {}) {
  const browser = { deviceCategory: "0", accept: "text/html", userAgent: "Test", ...Browser };
  return envelope(elements({ VEReq: { version, pan, Merchant: { ...LOGIN, ...Merchant }, Browser: browser } }), id);
}

export const crreq = (serialNumber) =>
  envelope(elements({ CRReq: { version: "1.0.2", Merchant: LOGIN, serialNumber } }));

export function pareq(acctID, { id, version = "1.0.2", Merchant, Purchase, CH } = {}) {
  const shop = { name: "Test Shop", country: "840", url: "https://shop.example/" };
  const price = { amount: "$12.50", purchAmount: "1250", currency: "840", exponent: "2" };
  const PAReq = {
    version,
    Merchant: { ...LOGIN, password: undefined, ...shop, ...Merchant },
    Purchase: { xid: newXid(), date: now(), ...price, ...Purchase },
    CH: { acctID, expiry: "4912", ...CH },
  };
  return envelope(elements({ PAReq }), id);
}

export const errorMessage = (id) =>
  envelope(elements({ Error: { version: "1.0.2", errorCode: "5", errorMessage: "Bad", errorDetail: "VERes" } }), id);

export function patransreq(SignedPARes, fullPAN = SUCCESS) {
  const PATransReq = {
    version: "1.0.2",
    Merchant: { name: "Test Shop", country: "840", url: "https://shop.example/" },
    Purchase: { amount: "$12.50" },
    CH: { name: "Test", fullPAN, expiry: "4912" },
    ACSAuth: { acsId: "1", loginId: "acs", password: "ahs-s3cr3t" },
    SignedPARes,
  };
  return envelope(elements({ PATransReq }));
}
