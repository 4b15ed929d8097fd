import { cards, PASSWORD, TRIES } from "./cards.js";
import type { Acs } from "./types.js";

type Urls = { acsUrl: string; methodUrl: string; controlUrl: string };

/** The profile that describes this ACS. JSON.stringify makes a profile file of it. */
export function profile(acs: Acs, { acsUrl, methodUrl, controlUrl }: Urls) {
  const curl = (path: string) => `curl -fsS --noproxy 127.0.0.1 -d "" "${controlUrl}${path}"`;
  const byCommand = acs.has("one-time-code");
  return {
    protocol: "emv",
    name: "Example Bank ACS 5.1",
    acsUrl,
    methodUrl,
    versions: ["2.2.0", "2.3.1"],
    ...(acs.signer.rootFile && { signingRoots: acs.signer.rootFile }),
    features: ["app", "resend", "3ri", "nonPayment", "decoupled", "trustList"],
    cards: cards(acs),
    tries: acs.options.tries ?? TRIES,
    timers: { aresSeconds: 10, firstCreqSeconds: acs.timers.firstCreqSeconds, stepSeconds: acs.timers.stepSeconds },
    cardholder: {
      ...(!byCommand && { password: PASSWORD }),
      selectors: {
        password: "#otp",
        submit: "#ok",
        cancel: "#cancel",
        ...(!acs.has("trust-box-ticked") && { trust: "#trust" }),
      },
    },
    commands: {
      approve: curl("/approve?card=$PIT_CARD&decision=$PIT_DECISION"),
      ...(byCommand && { code: curl("/code?card=$PIT_CARD") }),
    },
  };
}
