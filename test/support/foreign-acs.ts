// An issuer's ACS, written from the test plan alone and unlike ours where the plan allows. It can have faults and quirks.
import { createCipheriv, createHash, createPrivateKey, randomBytes, randomInt, sign } from "node:crypto";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { postXml } from "./client.js";
import { standInPages } from "./foreign-acs-pages.js";
import { elements, envelope, field, now } from "./messages.js";
import { listen, mustRun, newFile } from "./tools.js";

export const ISSUER_KEYS = { keyA: "1111222233334444", keyB: "AAAABBBBCCCCDDDD" };
export const ISSUER_CARD = "4929000000000006";
const PUBLISHED_KEYS = { keyA: "0123456789ABCDEF", keyB: "FEDCBA9876543210" };
const DSIG = "http://www.w3.org/2000/09/xmldsig#";

const COMMON = { version: /^1\.0\.[12]$/, acqBIN: /^\d{1,11}$/, merID: /^.{1,24}$/ };
const VEREQ = { ...COMMON, pan: /^\d{13,19}$/, "accept?": /^.{0,2048}$/, "deviceCategory?": /^[01]$/ };
const PAREQ = {
  ...COMMON,
  name: /^(&\w+;|.){1,25}$/,
  country: /^\d{3}$/,
  xid: /^.{27}=$/,
  date: /^\d{8} \d\d:\d\d:\d\d$/,
  amount: /^/,
  purchAmount: /^\d{1,12}$/,
  currency: /^(840|978|392|414)$/,
  exponent: /^\d$/,
  "desc?": /^.{0,125}$/,
  expiry: /^\d{4}$/,
};
const RECURRING = { frequency: /^\d{1,4}$/, endRecur: /^\d{8}$/, install: /^\d{1,3}$/ };

const IN_WORDS = {
  acqBIN: "Acquirer BIN",
  merID: "Merchant ID",
  deviceCategory: "Device Category",
  version: "Message Version Number",
  expiry: "Card Expiry Date",
  amount: "Display Amount",
  install: "Installment Payment Data",
  country: "Merchant Country Code",
  name: "Merchant Name",
  desc: "Order Description",
  purchAmount: "Purchase Amount",
  currency: "Purchase Currency",
  date: "Purchase Date and Time",
  endRecur: "Recurring Expiry",
  frequency: "Recurring Frequency",
  xid: "Transaction Identifier",
};

function badField(xml, rules) {
  const isBad = ([name, pattern]) => {
    const value = field(xml, name.replace("?", ""));
    return value === undefined ? !name.endsWith("?") : !pattern.test(value);
  };
  return Object.entries(rules).find(isBad)?.[0].replace("?", "");
}

/** By size. A key is slow to make, and no test needs two of a size. */
const keys = {};

/** A self-signed certificate and its key, from openssl. */
export async function selfSigned({ host = "IP:127.0.0.1", bits = 2048, extension } = {}) {
  keys[bits] ??= mustRun("openssl", ["genrsa", String(bits)]);
  const key = await keys[bits];
  const extensions = [`subjectAltName=${host}`, extension ?? []].flat().flatMap((each) => ["-addext", each]);
  const cert = await mustRun("openssl", ["req", "-x509", "-key", newFile(key), "-subj", "/CN=Stand-in", ...extensions]);
  return { cert, key, certFile: newFile(cert) };
}

function signatureOf(pares, id, { cert, key }) {
  const method = (name, algorithm) => `<${name} Algorithm="${algorithm}"></${name}>`;
  const exclusive = "http://www.w3.org/2001/10/xml-exc-c14n#";
  const digest = elements({ DigestValue: createHash("sha1").update(pares).digest("base64") });
  const reference = `<Reference URI="#${id}"><Transforms>${method("Transform", exclusive)}</Transforms>${method("DigestMethod", `${DSIG}sha1`)}${digest}</Reference>`;
  const info = method("CanonicalizationMethod", exclusive) + method("SignatureMethod", `${DSIG}rsa-sha1`) + reference;
  const value = sign("sha1", Buffer.from(`<SignedInfo xmlns="${DSIG}">${info}</SignedInfo>`), key).toString("base64");
  const chain = cert
    .match(/(?<=BEGIN CERTIFICATE-----)[^-]+/g)
    .map((der) => elements({ X509Data: { X509Certificate: der } }));
  return `<Signature xmlns="${DSIG}">${elements({ SignedInfo: info, SignatureValue: value, KeyInfo: chain.reverse().join("") })}</Signature>`;
}

function cavvOf(pan, result, atn, { keyA, keyB }) {
  const des = (outer, inner, block) =>
    createCipheriv("des-ede3", Buffer.from(outer + inner + outer, "hex"), null).update(block);
  const data = Buffer.from(`${pan.padStart(16, "0").slice(-16)}${atn.slice(-4)}${result}00`.padEnd(32, "0"), "hex");
  const hex = des(
    keyA,
    keyB,
    des(keyA, keyA, data.subarray(0, 8)).map((byte, at) => byte ^ data[8 + at]),
  ).toString("hex");
  const cvv = [...hex.replace(/\D/g, ""), ...[...hex.replace(/\d/g, "")].map((letter) => "abcdef".indexOf(letter))];
  return Buffer.from(`0${result}00010${cvv.slice(0, 3).join("")}${atn.slice(-4)}${atn}0000000000`, "hex").toString(
    "base64",
  );
}

/**
 * `tls`, `pageTls` and `signer` are each a certificate chain and a key; with no `pageTls` the pages are plain HTTP.
 * `fault` is a name, or a list of names.
 */
export async function startForeignAcs({ ahsUrl, clientCa, tls, pageTls, signer, fault }) {
  const has = (name) => [fault].flat().includes(name);
  const signing = { cert: signer.cert, key: createPrivateKey(signer.key) };
  const accounts = new Map();
  const locked = new Set();
  const received = [];
  const idOf = (xml) => /<Message id="([^"]*)"/.exec(xml)[1];
  const versionOf = (xml) => (field(xml, "version") === "1.0.1" ? "1.0.1" : "1.0.2");
  const alwaysY = has("always answers Y");

  function refuse(xml, name) {
    const isTooOld = name === "version" && has("takes a bad version for an old one");
    const errorCode = has("is too strict") ? "99" : isTooOld ? "6" : "5";
    const named = (has("names fields in words") && IN_WORDS[name]) || name;
    const errorDetail = has("names no field") ? "Bad request" : isTooOld ? "1.0.1" : named;
    return envelope(
      elements({ Error: { version: "1.0.2", errorCode, errorMessage: "Invalid", errorDetail } }),
      idOf(xml),
    );
  }

  function answerVereq(sent) {
    const xml = has("expands entities") ? sent.replace("&version;", "1.0.2") : sent;
    const strict = has("is too strict") && { accept: /./, password: /./, userAgent: /^.{1,256}$/ };
    const bad = !alwaysY && badField(xml, { ...VEREQ, ...strict });
    if (bad) return refuse(xml, bad);
    const pan = field(xml, "pan");
    const isOurs = !pan?.endsWith("4468") && !locked.has(pan);
    const enrolled = alwaysY ? "Y" : field(xml, "deviceCategory") !== "0" ? "U" : isOurs ? "Y" : "N";
    const reference = has("hashes the card into the acctID")
      ? createHash("sha1").update(pan).digest()
      : randomBytes(20);
    const acctID = reference.toString("base64");
    accounts.set(acctID, { pan, acqBIN: field(xml, "acqBIN"), merID: field(xml, "merID") });
    const url = `${pagesUrl}/auth${has("puts the card in its URL") ? `?card=${pan}` : ""}`;
    const rest = enrolled === "Y" ? { CH: { enrolled, acctID }, url, protocol: "ThreeDSecure" } : { CH: { enrolled } };
    return envelope(elements({ VERes: { version: versionOf(xml), ...rest } }), idOf(xml));
  }

  function proofOf(pan, status) {
    const eci = has("has a wrong ECI") ? "07" : status === "Y" ? "05" : "06";
    if (has("uses Mastercard's cavvAlgorithm"))
      return { cavv: randomBytes(20).toString("base64"), eci, cavvAlgorithm: "3" };
    const own = pan === ISSUER_CARD ? ISSUER_KEYS : PUBLISHED_KEYS;
    const keys = has("has a wrong CAVV") ? { ...ISSUER_KEYS, keyA: "0".repeat(16) } : own;
    const atn = String(has("repeats its CAVV") ? 7 : randomInt(1e14)).padStart(16, "0");
    return { cavv: cavvOf(pan, status === "Y" ? 0 : 7, atn, keys), eci, cavvAlgorithm: "2" };
  }

  function historyOf(echo, pan, signed) {
    const SignedPARes = has("reports no SignedPARes")
      ? undefined
      : Buffer.from(has("reports another PARes") ? signed.replace("<time>2", "<time>1") : signed).toString("base64");
    if (has("lays its PATransReq out another way"))
      return { version: "1.0.2", ACS: { id: "7" }, Merchant: echo("url", "name"), Transaction: { pan, SignedPARes } };
    return {
      version: "1.0.2",
      Merchant: echo("name", "country", "url"),
      Purchase: echo("amount"),
      CH: { name: "Test", fullPAN: pan, ...echo("expiry") },
      ACSAuth: { acsId: "7", loginId: "foreign-acs", password: "ahs-s3cr3t" },
      SignedPARes,
    };
  }

  async function writePares({ xml, pan = "0".repeat(16) }, reached, iReqCode) {
    const status = reached === "A" && versionOf(xml) === "1.0.1" ? "U" : reached;
    const isGood = "YA".includes(status);
    const echo = (...names) => Object.fromEntries(names.map((name) => [name, field(xml, name)]));
    const content = {
      version: versionOf(xml),
      Merchant: echo("acqBIN", "merID"),
      Purchase: {
        ...echo("xid", "date", "purchAmount", "currency", "exponent"),
        ...(has("has a wrong echo") && { currency: "978" }),
      },
      pan: has("leaves the card unmasked") && !iReqCode ? pan : (isGood ? pan.slice(-4) : "").padStart(pan.length, "0"),
      TX: { time: now(), status, ...(isGood && proofOf(pan, status)) },
      IReq: iReqCode && { iReqCode },
    };
    const pares = `<PARes id="1+a=:b">${elements(content)}</PARes>`;
    const signed = pares + signatureOf(has("has a bad signature") ? `${pares} ` : pares, "1+a=:b", signing);
    const report = () => postXml(ahsUrl, envelope(elements({ PATransReq: historyOf(echo, pan, signed) })));
    if (has("reports late")) setTimeout(report, 1500);
    else if (!has("sends no PATransReq")) await report();
    return envelope(signed, idOf(xml));
  }

  /** The card of a PAReq, and the answer where the cardholder is not asked. */
  async function admit(xml) {
    received.push(xml);
    const { pan, acqBIN, merID } = accounts.get(field(xml, "acctID")) ?? {};
    const end = async (...result) => ({ answer: await writePares({ xml, pan }, ...result) });
    if (alwaysY) return end("Y");
    const bad = badField(xml, { ...PAREQ, ...(xml.includes("<Recur>") && RECURRING) });
    if (bad) return { answer: refuse(xml, bad) };
    const isOtherMerchant = merID !== field(xml, "merID") && !has("serves any merchant");
    const isOtherAcquirer = acqBIN !== field(xml, "acqBIN") && !has("serves any acquirer");
    if (!pan || isOtherMerchant || isOtherAcquirer) return end("U", "55");
    if (pan.endsWith("4476")) return end("A");
    return has("asks for no password") ? end("Y") : { pan };
  }

  const bodyOf = async (request) => Buffer.concat(await request.toArray()).toString();
  const servePage = standInPages({ has, admit, writePares, locked, bodyOf });
  const pages = pageTls ? createTlsServer(pageTls, servePage) : createServer(servePage);

  const LAXITIES = {
    "accepts the expired certificate": () => true,
    "takes no certificate for a good one": (socket) => !socket.getPeerX509Certificate(),
    "checks only a certificate's dates": (socket) => Date.parse(socket.getPeerX509Certificate()?.validTo) > Date.now(),
  };
  const laxities = Object.entries(LAXITIES).filter(([name]) => has(name));
  const oldTls = has("speaks TLS 1.1") && { minVersion: "TLSv1", ciphers: "DEFAULT:@SECLEVEL=0" };
  const gate = createTlsServer(
    { ...tls, ...oldTls, ca: clientCa, requestCert: true, rejectUnauthorized: laxities.length === 0 },
    async (request, response) => {
      const { socket } = request;
      if (!socket.authorized && !laxities.some(([, letsIn]) => letsIn(socket))) return socket.destroy();
      const xml = await bodyOf(request);
      received.push(xml);
      response.setHeader("content-type", "text/xml").end(answerVereq(xml));
    },
  );
  const pagesUrl = `${pageTls ? "https" : "http"}://127.0.0.1:${await listen(pages)}`;
  const close = () => {
    for (const server of [pages, gate]) server.close().closeAllConnections();
  };
  return { url: `https://127.0.0.1:${await listen(gate)}/vereq`, pagesUrl, received, close };
}
