import { describe, expect, test } from "vitest";
import { http } from "../support/client.js";
import { useEmv } from "../support/emv.js";
import { JSON_TYPE } from "../support/three-ds-server.js";

const emv = useEmv();
const [VISA, MASTERCARD, EX_04] = ["4111111111111111", "5555555555554444", "5200002000002041"];

async function buy(schemeRules, card) {
  const tester = emv.tester();
  await tester.api(`${tester.runPath}/scenarios`, { schemeRules }, "PUT");
  const purchase = await tester.buy(card);
  if (purchase.ares.transStatus === "C") await purchase.challenge();
  return purchase;
}

async function payAtGateway(purchase, changes) {
  const { tester, areq, ares } = purchase;
  const { eci, authenticationValue, dsTransID } = ares;
  const payment = { pan: areq.acctNumber, amount: "19.99", currency: "USD", eci, authenticationValue, dsTransID };
  const body = JSON.stringify({ ...payment, threeDSVersion: "2.2.0", ...changes });
  await http(`${tester.url}/PIT/Acquirer/${tester.run}/payments`, { body, headers: JSON_TYPE });
  return purchase.standing();
}

describe.each([
  ["warn", "warning", "passed"],
  ["error", "error", "failed"],
  ["off", undefined, "passed"],
])("with the setting %s", (setting, severity, verdict) => {
  const standingWith = (breach) => [verdict, ...(severity ? [`${severity} ${breach}`] : [])];

  test.each([
    ["scheme.ds-trans-id Outcome.dsTransID", { dsTransID: undefined }],
    ["scheme.authorization-version Outcome.version", { threeDSVersion: undefined }],
  ])("%s is judged at the gateway, for Mastercard alone", async (breach, lack) => {
    // The gateway may only have missed the field, so an error comes with the names that it saw.
    const hint = setting === "error" ? [`warning acquirer.names Authorization.${breach.split(".").at(-1)}`] : [];
    expect(await payAtGateway(await buy(setting, MASTERCARD), lack)).toEqual([...standingWith(breach), ...hint]);
    expect(await payAtGateway(await buy(setting, MASTERCARD))).toEqual(["passed"]);
    expect(await payAtGateway(await buy(setting, VISA), lack)).toEqual(["passed"]);
  });

  test("an outcome needs the dsTransID, and has no version", async () => {
    const purchase = await buy(setting, MASTERCARD);
    await purchase.authorize();
    expect(await purchase.standing()).toEqual(standingWith("scheme.ds-trans-id Outcome.dsTransID"));
  });

  test("EX-04 fails without the dsTransID", async () => {
    const [bare, right] = [await buy(setting, EX_04), await buy(setting, EX_04)];
    await bare.authorize();
    await right.authorize({ dsTransID: right.ares.dsTransID });
    expect(await bare.standing()).toEqual(["failed", "error outcome.ds-trans-id Outcome.dsTransID"]);
    expect(await right.standing()).toEqual(["passed"]);
  });
});
