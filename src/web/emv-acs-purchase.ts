// The page of one purchase of an EMV ACS case: its AReq, the answer, and the ACS's pages in a frame.

import { createHash, randomUUID } from "node:crypto";
import type { FastifyInstance, FastifyReply } from "fastify";
import { LRUCache } from "lru-cache";
import { UserError } from "../common/user-error.js";
import type { Simulator } from "../http/simulator.js";
import { emvRootsOf } from "../inspect/with-own-roots.js";
import type { Exchange } from "../log/model.js";
import { frameSizeFor } from "../protocol/v2/window-sizes.js";
import { describeCase } from "../scenarios/catalogue.js";
import { STEPS } from "../scenarios/v2/issuer/acs-case.js";
import { draftAreq } from "../testers/acs/v2/areq.js";
import { canPassByHand } from "../testers/acs/v2/manner-of-play.js";
import type { PlannedPurchase } from "../testers/acs/v2/plan.js";
import { emvAcsCaseOf, purchaseAt } from "../testers/acs/v2/plan.js";
import { sendAreq } from "../testers/acs/v2/send-areq.js";
import type { FrameForm } from "../testers/acs/v2/shop.js";
import { challengeForm, methodForm } from "../testers/acs/v2/shop.js";
import type { EmvAcsTest } from "../testers/acs/v2/state.js";
import { requireEmvAcsTest } from "../testers/acs/v2/state.js";
import type { Attempt } from "../verdict/attempt.js";
import { verdictOf } from "../verdict/attempt.js";
import { acsViewOf } from "./acs-view.js";
import { purchaseRowsOf, sendRest, unsentPlainPurchases } from "./emv-acs-by-hand.js";
import { accountOf } from "./emv-acs-cards.js";
import { EMV_TEST_PATH } from "./emv-acs-test.js";
import { viewOfExchange } from "./message-view.js";
import { filledIn, orRetry, POLICIES, redirect, showPage } from "./page.js";

type WithPurchase = { Params: { id: string; number: string } };

/** By a random id in the page's URL. Each goes into the frame once, or a reload would send a CReq that the log lacks. */
const formsToPost = new LRUCache<string, FrameForm>({ max: 200 });

/** A browser sends a textarea's line breaks as CRLF. */
const asTyped = (text: string): string => text.replaceAll("\r\n", "\n");
const digestOf = (text: string): string => createHash("sha256").update(asTyped(text).trim()).digest("base64url");
const pathOf = ({ id }: Attempt, { number }: PlannedPurchase): string => `${EMV_TEST_PATH}/${id}/${number}`;

/** The exchange of the purchase's AReq. One that was spoilt may have no id to be found by. */
function areqExchangeOf({ log }: Simulator, attempt: Attempt<EmvAcsTest>, number: number): Exchange | undefined {
  const { sent, answeredAt = 0, known = {} } = attempt.state.transactions[number] ?? {};
  const during = log.exchanges
    .of(attempt)
    .filter(({ from, at }) => from === "DS" && sent && at >= sent.at && at <= answeredAt);
  return during.find(({ request }) => request.body.includes(String(known.dsTransID))) ?? during[0];
}

async function showPurchase(
  simulator: Simulator,
  reply: FastifyReply,
  attempt: Attempt<EmvAcsTest>,
  purchase: PlannedPurchase,
  more: object = {},
): Promise<FastifyReply> {
  const { number, channel, steps = [], browser } = purchase;
  const { sent, status, seen = [] } = attempt.state.transactions[number] ?? {};
  const areq = sent ? undefined : draftAreq(attempt, number, accountOf(reply, purchase.card));
  const exchange = areqExchangeOf(simulator, attempt, number);
  const { frame: formId = "" } = filledIn(reply.request.query);
  const form = formsToPost.get(formId);
  formsToPost.delete(formId);
  const { width, height } = frameSizeFor(browser?.windowSize);
  const view = {
    attempt,
    purchase,
    path: pathOf(attempt, purchase),
    verdict: verdictOf(attempt),
    info: describeCase(emvAcsCaseOf(attempt)),
    purchases: purchaseRowsOf(attempt),
    restCount: unsentPlainPurchases(attempt).length,
    steps: steps.map((step) => STEPS[step]),
    canPass: canPassByHand(attempt, purchase),
    isAtOnce: emvAcsCaseOf(attempt).overlaps === "areqs",
    areq,
    draft: areq && digestOf(areq),
    hasNotified: seen.includes("acs-method"),
    canOpen: channel === "browser" && (status === "C" || (status && steps[0] === "open-refused")),
    exchange: exchange && (await viewOfExchange(exchange, [...emvRootsOf(simulator.pki), ...acsViewOf(attempt).roots])),
    frame: form && { ...form, width, height, isMethod: "threeDSMethodData" in form.fields },
    ...more,
  };
  return showPage(simulator, reply, "emv-acs-purchase", view, POLICIES.toAcs);
}

export function emvAcsPurchasePage(app: FastifyInstance, simulator: Simulator): void {
  const route = `${EMV_TEST_PATH}/:id/:number`;

  const find = ({ id, number }: WithPurchase["Params"]): [Attempt<EmvAcsTest>, PlannedPurchase] => {
    const attempt = requireEmvAcsTest(simulator.log.requireAttempt(id));
    if (attempt.state.isUnattended) throw new UserError("This attempt is played by pit test-acs, not by hand.", 409);
    return [attempt, purchaseAt(attempt, Number(number))];
  };

  app.get<WithPurchase>(route, ({ params }, reply) => showPurchase(simulator, reply, ...find(params)));

  app.post<WithPurchase>(route, ({ params, body }, reply) => {
    const [attempt, purchase] = find(params);
    const { step, areq = "", draft } = filledIn(body);
    const [path, isSent] = [pathOf(attempt, purchase), attempt.state.transactions[purchase.number]?.sent];
    const showInFrame = (form: FrameForm): FastifyReply => {
      const id = randomUUID();
      formsToPost.set(id, form);
      return redirect(simulator, reply, `${path}?frame=${id}`);
    };
    const act = async (): Promise<FastifyReply> => {
      if (step === "rest") {
        await sendRest(simulator, attempt, (role) => accountOf(reply, role));
        return redirect(simulator, reply, `/attempts/${attempt.id}`);
      }
      if (step === "challenge") return showInFrame(await challengeForm(simulator, attempt, purchase.number));
      if (isSent) throw new UserError("This purchase's AReq has been sent already.", 409);
      if (step === "method") return showInFrame(await methodForm(simulator, attempt, purchase.number));
      const edited = digestOf(areq) === draft ? undefined : asTyped(areq);
      await sendAreq(simulator, attempt, purchase.number, { ...accountOf(reply, purchase.card), areq: edited });
      return redirect(simulator, reply, path);
    };
    const typed = areq && !isSent ? { areq, draft } : {};
    return orRetry(reply, act, (problem) => showPurchase(simulator, reply, ...find(params), { problem, ...typed }));
  });
}
