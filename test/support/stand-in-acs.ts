// An issuer's ACS, written from the test plan alone and unlike ours where the plan allows. It can have one fault.
import { createHash, randomBytes, sign } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { join } from "node:path";
import { createCavv } from "../../dist/protocol/cavv.js";
import { postXml } from "./client.js";
import { decode, elements, encode, envelope, field, now } from "./messages.js";
import { listen, mustRun, newFolder } from "./tools.js";

export const ISSUER_KEYS = { keyA: "1111222233334444", keyB: "AAAABBBBCCCCDDDD" };
export const ISSUER_CARD = "4929000000000006";
const DSIG = "http://www.w3.org/2000/09/xmldsig#";

const COMMON = { version: /^1\.0\.[12]$/, acqBIN: /^\d{1,11}$/, merID: /^.{1,24}$/ };
const VEREQ = { ...COMMON, pan: /^\d{13,19}$/, "accept?": /^.{0,2048}$/, "deviceCategory?": /^[01]$/ };
const PAREQ = {
  ...COMMON,
  name: /^.{1,25}$/,
  country: /^\d{3}$/,
  xid: /^.{27}=$/,
  date: /^\d{8} \d\d:\d\d:\d\d$/,
  amount: /^/,
  purchAmount: /^\d{1,12}$/,
  currency: /^(840|978)$/,
  exponent: /^\d$/,
  "desc?": /^.{0,125}$/,
  expiry: /^\d{4}$/,
};
const RECURRING = { frequency: /^\d{1,4}$/, endRecur: /^\d{8}$/, install: /^\d{1,3}$/ };

function badField(xml, rules) {
  const isBad = ([name, pattern]) => {
    const value = field(xml, name.replace("?", ""));
    return value === undefined ? !name.endsWith("?") : !pattern.test(value);
  };
  return Object.entries(rules).find(isBad)?.[0].replace("?", "");
}

/** A self-signed certificate and its key, from openssl. */
export async function selfSigned() {
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => join(newFolder(), name));
  const subject = ["-subj", "/CN=Stand-in", "-addext", "subjectAltName=IP:127.0.0.1"];
  await mustRun("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...subject, "-keyout", key, "-out", cert]);
  return { cert: readFileSync(cert, "utf8"), key: readFileSync(key, "utf8"), certFile: cert };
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

/** `tls` and `signer` are each a certificate chain and a key. */
export async function startStandIn({ ahsUrl, clientCa, tls, signer, fault }) {
  const cards = new Map();
  const visits = new Map();
  const idOf = (xml) => /<Message id="([^"]*)"/.exec(xml)[1];
  const versionOf = (xml) => (field(xml, "version") === "1.0.1" ? "1.0.1" : "1.0.2");
  const alwaysY = fault === "always answers Y";

  function refuse(xml, name) {
    const errorCode = fault === "is too strict" ? "99" : "5";
    const errorDetail = fault === "names no field" ? "Bad request" : name;
    return envelope(
      elements({ Error: { version: "1.0.2", errorCode, errorMessage: "Invalid", errorDetail } }),
      idOf(xml),
    );
  }

  function answerVereq(xml) {
    const strict = fault === "is too strict" && { accept: /./, password: /./, userAgent: /^.{1,256}$/ };
    const bad = !alwaysY && badField(xml, { ...VEREQ, ...strict });
    if (bad) return refuse(xml, bad);
    const pan = field(xml, "pan");
    const enrolled = alwaysY ? "Y" : field(xml, "deviceCategory") !== "0" ? "U" : pan.endsWith("4468") ? "N" : "Y";
    const acctID = randomBytes(20).toString("base64");
    cards.set(acctID, pan);
    const rest =
      enrolled === "Y"
        ? { CH: { enrolled, acctID }, url: `${pagesUrl}/auth`, protocol: "ThreeDSecure" }
        : { CH: { enrolled } };
    return envelope(elements({ VERes: { version: versionOf(xml), ...rest } }), idOf(xml));
  }

  async function writePares({ xml, pan = "0".repeat(16) }, reached, iReqCode) {
    const status = reached === "A" && versionOf(xml) === "1.0.1" ? "U" : reached;
    const isGood = "YA".includes(status);
    const echo = (...names) => Object.fromEntries(names.map((name) => [name, field(xml, name)]));
    const keys =
      fault === "has a wrong CAVV"
        ? { ...ISSUER_KEYS, keyA: "0".repeat(16) }
        : pan === ISSUER_CARD
          ? ISSUER_KEYS
          : undefined;
    const eci = fault === "has a wrong ECI" ? "07" : status === "Y" ? "05" : "06";
    const proof = isGood && {
      cavv: createCavv(pan, status === "Y" ? "00" : "07", "1234567890123456", keys),
      eci,
      cavvAlgorithm: "2",
    };
    const content = {
      version: versionOf(xml),
      Merchant: echo("acqBIN", "merID"),
      Purchase: {
        ...echo("xid", "date", "purchAmount", "currency", "exponent"),
        ...(fault === "has a wrong echo" && { currency: "978" }),
      },
      pan:
        fault === "leaves the card unmasked" && !iReqCode
          ? pan
          : (isGood ? pan.slice(-4) : "").padStart(pan.length, "0"),
      TX: { time: now(), status, ...proof },
      IReq: iReqCode && { iReqCode },
    };
    const pares = `<PARes id="1+a=:b">${elements(content)}</PARes>`;
    const signed = pares + signatureOf(fault === "has a bad signature" ? `${pares} ` : pares, "1+a=:b", signer);
    const PATransReq = {
      version: "1.0.2",
      Merchant: echo("name", "country", "url"),
      Purchase: echo("amount"),
      CH: { name: "Test", fullPAN: pan, ...echo("expiry") },
      ACSAuth: { acsId: "7", loginId: "stand-in", password: "ahs-s3cr3t" },
      SignedPARes: Buffer.from(signed).toString("base64"),
    };
    if (fault !== "sends no PATransReq") await postXml(ahsUrl, envelope(elements({ PATransReq })));
    return envelope(signed, idOf(xml));
  }

  const hidden = (name, value) => `<input type="hidden" name="${name}" value="${value}">`;
  const returnPage = ({ termUrl, md }, xml) =>
    `<form method="post" action="${termUrl.replaceAll("&", "&amp;")}">${hidden("PaRes", encode(xml))}${hidden("MD", md)}<button class="onward">Back to the shop</button></form>`;
  const askPage = ({ key, step }) =>
    `<form method="post" action="/step">${hidden("key", key)}<input name="answer" class="${step}"><button class="send">OK</button><button class="leave" name="leave" value="1">Leave</button></form>`;

  async function begin(form) {
    const xml = decode(form.get("PaReq"));
    const pan = cards.get(field(xml, "acctID"));
    const step = pan?.endsWith("4484") ? "birthday" : "secret";
    const visit = {
      key: String(visits.size),
      xml,
      pan,
      step,
      tries: 0,
      termUrl: form.get("TermUrl"),
      md: form.get("MD"),
    };
    visits.set(visit.key, visit);
    if (alwaysY) return returnPage(visit, await writePares(visit, "Y"));
    const bad = badField(xml, { ...PAREQ, ...(xml.includes("<Recur>") && RECURRING) });
    if (bad) return returnPage(visit, refuse(xml, bad));
    if (!pan) return returnPage(visit, await writePares(visit, "U", "55"));
    return pan.endsWith("4476") ? returnPage(visit, await writePares(visit, "A")) : askPage(visit);
  }

  async function goOn(form) {
    const visit = visits.get(form.get("key"));
    const end = async (status) => returnPage(visit, await writePares(visit, status));
    if (form.has("leave")) return end(visit.step === "secret" ? "N" : "A");
    if (visit.step === "fresh" || form.get("answer") === "open sesame") return end("Y");
    if (form.get("answer") === "0229") visit.step = "fresh";
    else if (++visit.tries === 4) return end("N");
    return askPage(visit);
  }

  const bodyOf = async (request) => Buffer.concat(await request.toArray()).toString();
  const pages = createServer(async (request, response) => {
    const serve = { "/auth": begin, "/step": goOn }[request.url] ?? (() => "");
    response.setHeader("content-type", "text/html").end(await serve(new URLSearchParams(await bodyOf(request))));
  });
  const rejectUnauthorized = fault !== "accepts the expired certificate";
  const gate = createTlsServer(
    { ...tls, ca: clientCa, requestCert: true, rejectUnauthorized },
    async (request, response) => {
      response.setHeader("content-type", "text/xml").end(answerVereq(await bodyOf(request)));
    },
  );
  const pagesUrl = `http://127.0.0.1:${await listen(pages)}`;
  const close = () => {
    for (const server of [pages, gate]) server.close().closeAllConnections();
  };
  return { url: `https://127.0.0.1:${await listen(gate)}/vereq`, close };
}
