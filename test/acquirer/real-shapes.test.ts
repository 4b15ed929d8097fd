// Requests in the shapes that three gateways publish. We wrote them: none was captured from a gateway.
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { examplesIn } from "../support/docs.js";
import { useEmv } from "../support/emv.js";
import { authenticatedOrder } from "../support/gateway.js";

const emv = useEmv();
const form = (fields) => String(new URLSearchParams(fields));
const THREE_DS = "payment_method_options[card][three_d_secure]";

const authorizeNet = (type, inside) => `<?xml version="1.0" encoding="utf-8"?>
<createTransactionRequest xmlns="AnetApi/xml/v1/schema/AnetApiSchema.xsd">
  <merchantAuthentication><name>shop</name><transactionKey>s3cret</transactionKey></merchantAuthentication>
  <refId>order-7</refId>
  <transactionRequest><transactionType>${type}</transactionType>${inside}</transactionRequest>
</createTransactionRequest>`;

const stripe = (card) => ({
  authorize: ({ pan, cavv, eci, xid, dsTransID }, version) => [
    "/v1/payment_intents",
    form({
      ...{ amount: 1999, currency: "usd", confirm: true, capture_method: "manual", "metadata[order_id]": "order-7" },
      ...{ setup_future_usage: "off_session", application_fee_amount: 100, ...card(pan) },
      ...{
        [`${THREE_DS}[version]`]: version,
        [`${THREE_DS}[cryptogram]`]: cavv,
        [`${THREE_DS}[ares_trans_status]`]: "C",
      },
      ...{ [`${THREE_DS}[electronic_commerce_indicator]`]: eci, [`${THREE_DS}[transaction_id]`]: xid ?? dsTransID },
    }),
  ],
  capture: (id) => [`/v1/payment_intents/${id}/capture`, "amount_to_capture=1500"],
  refund: (id) => ["/v1/refunds", `payment_intent=${id}&amount=500`],
});

const SHAPES = {
  "Stripe's forms": stripe((pan) => ({
    "payment_method_data[type]": "card",
    "payment_method_data[card][number]": pan,
  })),
  "Stripe's forms with a token": stripe(() => ({ payment_method: "pm_1Abc" })),
  "Adyen's JSON": {
    authorize: ({ pan, cavv, eci, xid, dsTransID }, threeDSVersion) => [
      "/v71/payments",
      {
        ...{
          amount: { currency: "USD", value: 1999 },
          reference: "order-7",
          merchantAccount: "Shop",
          shopperInteraction: "Ecommerce",
        },
        paymentMethod: { type: "scheme", number: pan, expiryMonth: "03", expiryYear: "2030", cvc: "737" },
        mpiData: { cavv, eci, xid, dsTransID, directoryResponse: "C", authenticationResponse: "Y", threeDSVersion },
      },
    ],
    capture: (id) => [
      `/v71/payments/${id}/captures`,
      { amount: { currency: "USD", value: 1500 }, reference: "c-1", merchantAccount: "Shop" },
    ],
    refund: (id) => [
      `/v71/payments/${id}/refunds`,
      { amount: { currency: "USD", value: 500 }, reference: "r-1", merchantAccount: "Shop" },
    ],
  },
  "Authorize.Net's XML, with the mapping of the docs": {
    acquirer: examplesIn("docs/gateway.md", "yaml")
      .map(({ code }) => parse(code).acquirer)
      .find((each) => each?.operations),
    authorize: ({ pan, cavv, eci }) => [
      "/xml/v1/request.api",
      authorizeNet(
        "authOnlyTransaction",
        `<amount>19.99</amount><currencyCode>USD</currencyCode>
        <payment><creditCard><cardNumber>${pan}</cardNumber><cardCode>737</cardCode></creditCard></payment>
        <tax><amount>1.50</amount></tax>
        <cardholderAuthentication><authenticationIndicator>${Number(eci)}</authenticationIndicator>
        <cardholderAuthenticationValue>${cavv}</cardholderAuthenticationValue></cardholderAuthentication>`,
      ),
    ],
    capture: (id) => [
      "/xml/v1/request.api",
      authorizeNet("priorAuthCaptureTransaction", `<amount>15.00</amount><refTransId>${id}</refTransId>`),
    ],
    refund: (id) => [
      "/xml/v1/request.api",
      authorizeNet(
        "refundTransaction",
        `<amount>5</amount><payment><creditCard><cardNumber>0103</cardNumber></creditCard></payment><refTransId>${id}</refTransId>`,
      ),
    ],
  },
};

const ROWS = Object.keys(SHAPES).flatMap((name) =>
  (name.includes("XML") ? ["2.2.0"] : ["1.0.2", "2.2.0"]).map((version) => [name, version]),
);

describe.concurrent("the gateway", () => {
  test.for(ROWS)("reads an authorization, a capture and a refund in %s, in %s", async ([name, version]) => {
    const { acquirer, authorize, capture, refund } = SHAPES[name];
    const { call, right, end, attempt } = await authenticatedOrder(emv.tester(), version, { acquirer });
    const [id] = /[\da-f-]{36}/.exec((await call(...authorize(right, version))).text);
    for (const next of [capture, refund]) await call(...next(id));
    expect(await end("success")).toEqual(["passed"]);
    expect((await attempt()).payments).toMatchObject(
      [
        ["authorization", 1999],
        ["capture", 1500],
        ["refund", 500],
      ].map(([operation, amount]) => ({
        ...{ id, operation, amount, currency: "USD", order: "order-7", result: "approved" },
      })),
    );
  });
});
