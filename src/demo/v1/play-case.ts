import { CHOSEN } from "../../http/allowed-hosts.js";
import { FORM_HEADERS, send } from "../../http/client.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import { LONGEST_DELAY_SECONDS } from "../../scenarios/v1/scenario.js";
import { describeOutcome } from "../outcome.js";
import type { Mpi, MpiOutcome, Order } from "./mpi.js";

/** Plays the browser, by the ACS's JSON answer. */
async function visitAcs(mpi: Mpi, order: Order, { url, pareq }: NonNullable<Order["challenge"]>): Promise<MpiOutcome> {
  const form = new URLSearchParams({ PaReq: pareq, TermUrl: "https://shop.example/return", MD: order.messageId });
  const headers = { ...FORM_HEADERS, accept: "application/json" };
  const { status, body } = await send(url, CHOSEN, {
    body: form.toString(),
    headers,
    tls: mpi.tls,
    seconds: LONGEST_DELAY_SECONDS + 10,
  });
  if (status !== 200) throw new Error(`the ACS answered HTTP ${status}`);
  const { PaRes, postTwice } = JSON.parse(body.toString());
  const outcome = await mpi.finish(order, PaRes);
  return postTwice ? mpi.finish(order, PaRes) : outcome;
}

/** Plays one case to its outcome, and says in words what the merchant did. */
export async function playCase(mpi: Mpi, each: CaseInfo): Promise<string> {
  if (each.flow === "card-ranges") return mpi.loadCardRanges();
  const order = await mpi.begin(each);
  const outcome = order.challenge ? await visitAcs(mpi, order, order.challenge) : await order.outcome;
  return outcome ? describeOutcome(outcome, "CAVV") : "";
}
