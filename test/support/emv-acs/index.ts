// An issuer's EMV 3-D Secure ACS that shares no code with the simulator, to prove the ACS tester against.
import { setMaxListeners } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serveApp } from "./app.js";
import { serveAnswer, serveCreq, serveExpired, serveStart } from "./browser.js";
import { makeClient, makeSigner } from "./certificates.js";
import { dsLinkTls, serveDs } from "./ds-link.js";
import { FAULTS } from "./faults.js";
import { HABITS } from "./habits.js";
import { listen, type Reply, type Request } from "./http.js";
import { serveMethod } from "./method.js";
import { profile } from "./profile.js";
import { takeDecision } from "./transaction.js";
import type { Acs, Options } from "./types.js";

export { FAULTS, type FaultName } from "./faults.js";
export { HABITS, type HabitName } from "./habits.js";
export type { Options } from "./types.js";

function serveCardholder(acs: Acs, { path, query, body, raw }: Request): Reply | Promise<Reply> {
  const form = new URLSearchParams(body);
  const routes = {
    "POST /method": () => serveMethod(acs, form),
    "POST /challenge": () => serveCreq(acs, form),
    "POST /start": () => serveStart(acs, form),
    "POST /answer": () => serveAnswer(acs, form, raw.headers.cookie),
    "GET /expired": () => serveExpired(acs, query),
    "POST /app": () => serveApp(acs, body),
  };
  return routes[`${raw.method} ${path}`]?.() ?? { status: 404 };
}

/** Stands in for the cardholder's phone. */
function serveControl(acs: Acs, { path, query }: Request): Reply {
  const card = query.get("card") ?? "";
  const decision = query.get("decision") ?? "";
  if (path === "/code" && acs.codes.has(card)) return { body: `${acs.codes.get(card)}\n` };
  if (path === "/approve" && ["approve", "deny"].includes(decision) && takeDecision(acs, card, decision)) return {};
  return { status: 404 };
}

function switches({ habits = [], fault, resultsUrl }: Options): Acs["has"] {
  const strange = habits.find((habit) => !HABITS.some(({ name }) => name === habit));
  if (strange) throw new Error(`There is no habit named ${strange}`);
  if (fault && !FAULTS.some(({ name }) => name === fault)) throw new Error(`There is no fault named ${fault}`);
  if (habits.includes("fixed-results-url") && !resultsUrl) throw new Error("fixed-results-url needs resultsUrl");
  const on = new Set([...habits, fault]);
  return (name) => on.has(name);
}

export async function startEmvAcs(options: Options) {
  const has = switches(options);
  let folder: string | undefined;
  const makeFolder = async () => {
    folder ??= await mkdtemp(join(tmpdir(), "emv-acs-"));
    return folder;
  };
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const acs: Acs = {
    options,
    has,
    timers: { firstCreqSeconds: 30, stepSeconds: 600, rresSeconds: 5, ...options.timers },
    urls: { challenge: "", pages: "" },
    signer: await makeSigner(options, has, makeFolder),
    client: await makeClient(options, has, makeFolder),
    transactions: new Map(),
    trustList: new Set(),
    codes: new Map(),
    shared: {},
    closing: closing.signal,
  };

  const errors: unknown[] = [];
  const servers: { close(): Promise<void> }[] = [];
  const serve = async (handler, tls?) => {
    const server = await listen(
      (request) => handler(acs, request),
      (error) => errors.push(error),
      tls,
    );
    servers.push(server);
    return tls ? `https://${options.host ?? "127.0.0.1"}:${server.port}` : `http://127.0.0.1:${server.port}`;
  };
  acs.urls.challenge = await serve(serveCardholder, options.tls);
  acs.urls.pages = has("redirects-first") ? await serve(serveCardholder, options.tls) : acs.urls.challenge;
  const urls = {
    acsUrl: `${await serve(serveDs, dsLinkTls(acs))}/areq`,
    methodUrl: `${acs.urls.challenge}/method`,
    challengeUrl: `${acs.urls.challenge}/challenge`,
    appUrl: `${acs.urls.challenge}/app`,
    controlUrl: await serve(serveControl),
  };
  acs.shared.plainOrigin = urls.controlUrl;
  return {
    ...urls,
    /** What the ACS's own code threw. A test should find it empty. */
    errors,
    profile: () => profile(acs, urls),
    async close() {
      closing.abort();
      for (const { timer } of acs.transactions.values()) clearTimeout(timer);
      await Promise.all(servers.map((server) => server.close()));
      if (folder) await rm(folder, { recursive: true, force: true });
    },
  };
}
