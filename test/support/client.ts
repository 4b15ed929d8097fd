import { randomUUID } from "node:crypto";
import { Agent, request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { decode, encode, field, pareq, SUCCESS, TERM_URL, vereq } from "./messages.js";

export const XML = { "content-type": 'application/xml; charset="utf-8"' };
export const FORM = { "content-type": "application/x-www-form-urlencoded" };

/** For plain HTTP. It lets go of an idle connection long before a server would. */
const keepingOpen = new Agent({ keepAlive: true, timeout: 1000 });

/** A body makes it a POST. `options` are those of Node's `request`. */
export function http(url, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const [send, agent] = url.startsWith("https") ? [httpsRequest, false] : [httpRequest, keepingOpen];
    const method = body === undefined ? "GET" : "POST";
    const outgoing = send(url, { method, agent, ...options }, (response) => {
      response.toArray().then((chunks) => {
        const bytes = Buffer.concat(chunks);
        const text = bytes.toString();
        resolve({ status: response.statusCode, headers: response.headers, bytes, text, json: () => JSON.parse(text) });
      }, reject);
    });
    outgoing.on("error", reject).end(body);
  });
}

export const postXml = async (url, body, options) => (await http(url, { body, headers: XML, ...options })).text;
export const postForm = (url, fields, headers) =>
  http(url, { body: String(new URLSearchParams(fields)), headers: { ...FORM, ...headers } });
export const hiddenField = (page, name) =>
  new RegExp(`<input type="hidden" name="${name}" value="([^"]*)">`).exec(page)?.[1];
export const summaryOf = (findings) => findings.map(({ severity, rule, field }) => `${severity} ${rule} ${field}`);

/** A tester with a run of their own. */
export class Tester {
  constructor(url, run = randomUUID()) {
    Object.assign(this, { url, run, dsUrl: `${url}/PIT/DS/${run}`, runPath: `/runs/${run}` });
  }

  ds(body, options) {
    return postXml(this.dsUrl, body, options);
  }

  async enrol(card = SUCCESS, changes) {
    const veres = await this.ds(vereq(card, changes));
    return { veres, acctID: field(veres, "acctID"), acsUrl: field(veres, "url") };
  }

  /** `form` turns the PAReq into the form's fields, where they are not the usual ones. `login` changes the VEReq. */
  async purchase(card = SUCCESS, { form = () => ({}), login, ...changes } = {}) {
    const enrolment = await this.enrol(card, { version: changes.version, Merchant: login });
    const request = pareq(enrolment.acctID, changes);
    const fields = Object.entries({ PaReq: encode(request), TermUrl: TERM_URL, MD: "order 7", ...form(request) });
    const sent = fields.filter(([, value]) => value !== undefined);
    const post = () => postForm(enrolment.acsUrl, sent, { accept: "application/json" });
    const response = await post();
    const answer = response.json();
    return {
      ...enrolment,
      request,
      post,
      response,
      answer,
      xid: field(request, "xid"),
      get pares() {
        return decode(answer.PaRes);
      },
    };
  }

  api(path, body, method = body ? "POST" : "GET") {
    return http(`${this.url}/api/v1${path}`, {
      method,
      body: typeof body === "object" && !Buffer.isBuffer(body) ? JSON.stringify(body) : body,
    });
  }

  async report(query = "") {
    return (await this.api(`${this.runPath}?${query}`)).json();
  }

  async case(id) {
    return (await this.report()).cases.find((each) => each.id === id);
  }

  async attempt(caseId) {
    return (await this.api(`/attempts/${(await this.case(caseId)).latestAttempt}`)).json();
  }

  async outcome(outcome) {
    return (await this.api(`${this.runPath}/outcomes`, outcome)).json();
  }

  async setScenarios(...scenarios) {
    const { status, text } = await this.api(`${this.runPath}/scenarios`, { scenarios }, "PUT");
    if (status !== 200) throw new Error(text);
  }
}
