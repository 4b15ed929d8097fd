// One request and its answer, against another build and against servers that do less.
import { randomUUID } from "node:crypto";
import { alternate, forEachServer, holdAgainstBaseline, ratios, show } from "../figures.js";
import { expectIn, expectNoFindings, expectNone, JSON_BODY, XML } from "../loads/connection.js";
import { CARD, vereq, veres } from "../loads/v1.js";
import { areq, ares, FRICTIONLESS_CARD } from "../loads/v2.js";
import { answerRate } from "../loads/wrk.js";
import { startBareFastify, startBuilds, startPit, startWireMock, stopAll } from "../servers.js";
import { SIZES } from "../sizes.js";

const RUN = "bench";

/** `match` and `stub` make WireMock match the card and echo the id. */
const VEREQ = {
  name: "VEReq",
  path: `/PIT/DS/${RUN}`,
  headers: XML,
  request: (id) => vereq(id),
  expected: "<enrolled>Y<",
  match: { matchesXPath: { expression: "/ThreeDSecure/Message/VEReq/pan/text()", equalTo: CARD } },
  stub: veres("{{xPath request.body '/ThreeDSecure/Message/@id'}}"),
};

const AREQ = {
  name: "AReq",
  path: `/3DS2/DS/${RUN}`,
  headers: JSON_BODY,
  request: (id) => areq(id, FRICTIONLESS_CARD, "https://127.0.0.1/results"),
  expected: '"transStatus":"Y"',
  match: { matchesJsonPath: { expression: "$.acctNumber", equalTo: FRICTIONLESS_CARD } },
  stub: ares("{{jsonPath request.body '$.threeDSServerTransID'}}"),
};

const mappingOf = ({ path, headers, match, stub }) => ({
  request: { method: "POST", url: path, bodyPatterns: [match] },
  response: { status: 200, headers, body: stub, transformers: ["response-template"] },
});

async function expectEcho({ url }, { path, headers, request }) {
  const id = randomUUID();
  expectIn(await (await fetch(url + path, { method: "POST", headers, body: request(id) })).text(), id);
}

/** The servers take turns under one message. Gives their rates, by the same names. */
async function ratesOf(builds, others, message) {
  for (const build of Object.values(builds)) await answerRate(build, message, SIZES.warmUpSeconds);
  const round = (server) => answerRate(server, message, SIZES.roundSeconds);
  const rates = await alternate(SIZES.rounds, forEachServer({ ...builds, ...others }, round));
  for (const build of Object.values(builds)) {
    await expectEcho(build, message);
    await expectNone(build.url, RUN, "failed");
  }
  await expectNoFindings(builds.pit.url, RUN);
  return rates;
}

async function measure(message) {
  const { name } = message;
  const [builds, bare] = [await startBuilds(), await startBareFastify()];
  await answerRate(bare, message, 1);
  const rates = await ratesOf(builds, { bare }, message);
  await stopAll({ ...builds, bare });
  show(`${name} a second`, rates.pit);
  holdAgainstBaseline(name, rates);
  show(`${name} a second, bare Fastify`, rates.bare);
  show(`${name}, against bare Fastify`, ratios(rates.pit, rates.bare));
}

export const measureVereq = () => measure(VEREQ);
export const measureAreq = () => measure(AREQ);

/** Rates that rise to the end mean that Java was not yet warm. */
const byRound = (rates) => `by round: ${rates.map(Math.round).join(", ")}`;

/** Both messages share the WireMocks, so that each gains from the other's warm-up. */
export async function measureWireMock() {
  const pit = await startPit();
  const messages = [VEREQ, AREQ];
  const journal = await startWireMock(messages.map(mappingOf));
  const noJournal = await startWireMock(messages.map(mappingOf), "--no-request-journal");
  for (const server of [journal, noJournal]) {
    for (const message of messages) {
      await expectEcho(server, message);
      await answerRate(server, message, SIZES.javaWarmUpSeconds / messages.length);
    }
  }
  for (const message of messages) {
    const { name } = message;
    const rates = await ratesOf({ pit }, { journal, noJournal }, message);
    show(`${name} a second`, rates.pit);
    show(`${name} a second, WireMock with a journal`, rates.journal, byRound(rates.journal));
    show(`${name} a second, WireMock with no journal`, rates.noJournal, byRound(rates.noJournal));
    show(`${name}, against WireMock with a journal`, ratios(rates.pit, rates.journal));
    show(`${name}, against WireMock with no journal`, ratios(rates.pit, rates.noJournal));
  }
  await stopAll({ pit, journal, noJournal });
}
