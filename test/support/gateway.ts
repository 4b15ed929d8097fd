// A shop's side of the gateway, in either protocol. It shares no code with the simulator.
import { http, summaryOf } from "./client.js";
import { field, SUCCESS } from "./messages.js";
import { cardOf } from "./three-ds-server.js";

export const PROTOCOLS = ["1.0.2", "2.2.0"];
const OWN_CARD = "4111111111111111";

/** Calls the gateway of a tester's run. An object goes as JSON. */
export async function callGateway(tester, path, body, { key, ...options } = {}) {
  const headers = { ...(key && { "idempotency-key": key }), ...options.headers };
  const sent = typeof body === "object" ? JSON.stringify(body) : body;
  const answer = await http(`${tester.url}/PIT/Acquirer/${tester.run}${path}`, { body: sent, ...options, headers });
  return { http: answer.status, text: answer.text, ...(answer.text.startsWith("{") && answer.json()) };
}

/** The fields of a right authorization for an EMV purchase of 19.99 USD. */
export function emvAuthorization(purchase) {
  const { eci, authenticationValue: cavv } = purchase.rreqs.at(-1) ?? purchase.ares;
  return {
    pan: purchase.areq.acctNumber,
    eci,
    cavv,
    dsTransID: purchase.ares.dsTransID,
    amount: 1999,
    currency: "USD",
  };
}

async function authenticate(tester, protocol, card, amount) {
  if (protocol !== "1.0.2") {
    const purchase = await tester.buy(card ?? cardOf(10), { purchaseAmount: String(amount) });
    return { ...emvAuthorization(purchase), amount };
  }
  const Purchase = { purchAmount: String(amount), amount: (amount / 100).toFixed(2) };
  const { pares, xid } = await tester.purchase(card ?? SUCCESS, { Purchase });
  return { pan: card ?? SUCCESS, eci: field(pares, "eci"), cavv: field(pares, "cavv"), xid, amount, currency: "USD" };
}

/** An authenticated order. `scenario` and `acquirer` become the run's own. `right` is its right authorization. */
export async function authenticatedOrder(tester, protocol, { scenario, acquirer, card, amount = 1999 } = {}) {
  if (scenario || acquirer) {
    const list = scenario && {
      [protocol === "1.0.2" ? "scenarios" : "emvScenarios"]: [{ id: "OWN", card: card ?? OWN_CARD, ...scenario }],
    };
    const { status, text } = await tester.api(`${tester.runPath}/scenarios`, { ...list, acquirer }, "PUT");
    if (status !== 200) throw new Error(text);
  }
  const { mark } = (await tester.api("/mark")).json();
  const right = await authenticate(tester, protocol, card ?? (scenario && OWN_CARD), amount);
  const { attempts } = (await tester.api(`${tester.runPath}/attempts`)).json();
  const attempt = async () => (await tester.api(`/attempts/${attempts[0].id}`)).json();
  const standing = async () => {
    const { verdict, findings } = await attempt();
    return [verdict, ...summaryOf(findings).map((each) => each.split(" ").slice(0, 2).join(" "))];
  };
  return {
    tester,
    right,
    attempt,
    standing,
    call: (path, body, options) => callGateway(tester, path, body, options),
    authorize: (changes, options) => callGateway(tester, "/payments", { ...right, ...changes }, options),
    messages: async () => (await attempt()).findings.map(({ message, fix }) => `${message} ${fix}`).join("\n"),
    ledger: async () => (await attempt()).payments.map(({ operation, result }) => `${operation} ${result}`),
    notProved: async () => (await tester.case(attempts[0].case)).notProved.join(" "),
    /** Ends the case as `pit test-merchant` would, with what the shop showed. */
    async end(shown) {
      const told = { case: attempts[0].case, since: mark, driver: "command", shown: shown && [shown] };
      await tester.api(`${tester.runPath}/merchant-tests`, told);
      return standing();
    },
  };
}
