import type { FastifyInstance } from "fastify";
import { RESULTS_PATH, RETURN_PATH, SHOP_RUN, type Shop } from "../demo/shop.js";
import { baseUrlOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";
import type { Exchange } from "../log/model.js";
import type { ExplainedCode } from "../protocol/codes.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { type CaseInfo, describeCase } from "../scenarios/catalogue.js";
import { verdictOf } from "../verdict/attempt.js";
import { reasonOf } from "../verdict/reason.js";
import { caseNamed } from "../verdict/selection.js";
import { filledIn, POLICIES, redirect, showPage, type WithId } from "./page.js";

/** The codes of the issuer's last word on a purchase, in words. */
function resultCodesOf(exchanges: Exchange[]): ExplainedCode[] {
  const results = exchanges.flatMap(({ protocol, request, response }) =>
    [request, response].flatMap((message) =>
      message && /^(VERes|PARes|ARes|RReq)$/.test(message.name) ? { protocol, message } : [],
    ),
  );
  const last = results.at(-1);
  return last ? PROTOCOLS[last.protocol].explainCodes(last.message.decoded ?? last.message.body.toString()) : [];
}

export function shopPages(app: FastifyInstance, simulator: Simulator, shop: Shop): void {
  const cases = (): CaseInfo[] =>
    simulator.tables
      .casesOf(SHOP_RUN)
      .filter(({ side }) => side === "mpi")
      .map(describeCase);

  app.get("/shop", ({ query }, reply) =>
    showPage(simulator, reply, "shop", { cases: cases(), chosen: filledIn(query).case ?? "MPI-09", run: SHOP_RUN }),
  );

  app.post("/shop", async ({ body, raw }, reply) => {
    const id = await shop.sell(caseNamed(filledIn(body).case ?? "", cases()), baseUrlOf(simulator.settings, raw));
    return redirect(simulator, reply, `/shop/orders/${id}`);
  });

  app.get<WithId>("/shop/orders/:id", async ({ params }, reply) => {
    const { played, payment } = shop.find(params.id);
    const status = await payment.status();
    if (status.refreshSeconds) reply.header("refresh", status.refreshSeconds);
    // An RReq may have finished the case since the outcome was reported.
    const attempt = status.outcome?.judged && simulator.log.attempts.find(status.outcome.judged.attempt);
    const judged = attempt && {
      verdict: verdictOf(attempt),
      verdictReason: reasonOf(attempt),
      codes: resultCodesOf(simulator.log.exchanges.of(attempt)),
    };
    return showPage(simulator, reply, "shop-order", { played, ...status, ...judged, run: SHOP_RUN }, POLICIES.toAcs);
  });
}

/** Where the ACS's pages and the DS post to. They have no token: the order's ids are the secret. */
export function shopReturn(app: FastifyInstance, simulator: Simulator, shop: Shop): void {
  app.post(RETURN_PATH, async ({ body, query }, reply) => {
    const fields = filledIn(body);
    const id = fields.MD ?? fields.threeDSSessionData ?? filledIn(query).order ?? "";
    const form = Object.entries(fields).map(([name, value]) => ({ name, value, raw: value }));
    const outcome = await shop.find(id).payment.receive(form);
    return showPage(simulator, reply, "shop-return", { id, outcome }, POLICIES.framed);
  });

  app.register(async (results) => {
    results.removeAllContentTypeParsers();
    results.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
    results.post<{ Body?: Buffer }>(RESULTS_PATH, async ({ body = Buffer.alloc(0), headers }, reply) => {
      const answer = await shop.takeRreq({ body, contentType: headers["content-type"] });
      return reply.code(answer.status).headers(answer.headers).send(answer.body);
    });
  });
}
