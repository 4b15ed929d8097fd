import { CHOSEN } from "../../http/allowed-hosts.js";
import { FORM_HEADERS, send } from "../../http/client.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import { LONGEST_DELAY_SECONDS } from "../../scenarios/v1/scenario.js";
import { describeSettlement } from "../settlement.js";
import type { Mpi, Order, Settlement } from "./mpi.js";

/** Plays the browser, by the ACS's JSON answer. */
async function visitAcs(mpi: Mpi, order: Order, { url, pareq }: NonNullable<Order["challenge"]>): Promise<Settlement> {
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
  const settlement = await mpi.finish(order, PaRes);
  return postTwice ? mpi.finish(order, PaRes) : settlement;
}

/** Plays one case to its outcome, and says in words what the merchant did. */
export async function playCase(mpi: Mpi, each: CaseInfo): Promise<string> {
  if (each.flow === "card-ranges") return mpi.loadCardRanges();
  const order = await mpi.begin(each);
  const settlement = order.challenge ? await visitAcs(mpi, order, order.challenge) : await order.settlement;
  return settlement ? describeSettlement(settlement, "CAVV") : "";
}
