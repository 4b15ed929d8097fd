import { UserError } from "../../common/user-error.js";
import type { Payment, PaymentSetup } from "../payment.js";
import type { Mpi } from "./mpi.js";

const PROTOCOL = "3-D Secure 1.0.2";

export async function startMpiPayment(mpi: Mpi, { id, played, returnUrl, forBrowser }: PaymentSetup): Promise<Payment> {
  const note = played.flow === "card-ranges" ? await mpi.loadCardRanges() : undefined;
  const order = note ? undefined : await mpi.begin(played);
  const protocol = played.afterEmv ? `${PROTOCOL}, after EMV 3-D Secure turned the card away` : PROTOCOL;
  return {
    async status() {
      if (order?.outcome) return { protocol, outcome: await order.outcome };
      if (!order?.challenge) return { note };
      const { url, pareq } = order.challenge;
      return { protocol, challenge: { url: forBrowser(url), fields: { PaReq: pareq, TermUrl: returnUrl, MD: id } } };
    },
    async receive(form) {
      if (!order?.challenge) throw new UserError("This order never went to the ACS.");
      return mpi.finish(order, form.findLast(({ name }) => name === "PaRes")?.value ?? "");
    },
  };
}
