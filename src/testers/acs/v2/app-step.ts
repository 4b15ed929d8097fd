// Plays one step of a challenge in an app, as the SDK.

import * as z from "zod";
import type { Finding } from "../../../common/finding.js";
import { error } from "../../../common/finding.js";
import { section } from "../../../common/input.js";
import { UserError } from "../../../common/user-error.js";
import type { Received } from "../../../http/client.js";
import type { Simulator } from "../../../http/simulator.js";
import { buildErro } from "../../../protocol/v2/erro.js";
import {
  checkContentType,
  describeBody,
  idHeaders,
  JOSE_CONTENT_TYPE,
  JSON_CONTENT_TYPE,
  readJson,
} from "../../../protocol/v2/http.js";
import type { Sending } from "../../../protocol/v2/jose/challenge.js";
import { checkCounter, decryptCRes } from "../../../protocol/v2/jose/challenge.js";
import { isJwe } from "../../../protocol/v2/jose/jwe.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { CHANNELS, textOf } from "../../../protocol/v2/message.js";
import type { Reading } from "../../../protocol/v2/read.js";
import { readMessage } from "../../../protocol/v2/read.js";
import { STEPS } from "../../../scenarios/v2/issuer/acs-case.js";
import type { Attempt } from "../../../verdict/attempt.js";
import type { SdkAction } from "./app-creq.js";
import { buildCreq, SDK_STEPS } from "./app-creq.js";
import type { EmvAcsCall, Posting } from "./call-acs.js";
import { checkDuration, checkIdHeaders, checkStatus, postToAcs } from "./call-acs.js";
import { checkEncryption, checkScreen, isHtml } from "./check-cres.js";
import { checkErro, describeErro } from "./check-outcome.js";
import { asksForText } from "./html-screen.js";
import { judgeErroForCres, judgeFinalCres } from "./judge-result.js";
import type { SdkChannel } from "./live-test.js";
import { liveTestOf } from "./live-test.js";
import type { PlannedPurchase } from "./plan.js";
import { purchaseAt } from "./plan.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import { judgePurchase } from "./purchase-judge.js";
import type { EmvAcsTest } from "./state.js";

export const appStepSchema = section({
  step: z.enum(SDK_STEPS),
  code: z.string().max(200).optional().describe("What the cardholder enters"),
  choice: z.string().max(200).optional().describe("The key to pick on a choice screen. By default the first"),
});

/** An SDK waits this long for each CRes. */
const CRES_SECONDS = 10;
/** An ACS may ask this many things, such as how to send the code, before it asks for the code. */
const MOST_CHOICES = 3;
const FAULTY: SdkAction["step"][] = ["bad-tag", "other-key", "skipped-counter", "replayed-counter", "missing-field"];

interface AppChallenge {
  attempt: Attempt<EmvAcsTest>;
  purchase: PlannedPurchase;
  channel: SdkChannel;
  known: Fields;
  post(message: Posting["message"], contentType: string): Promise<EmvAcsCall>;
}

async function readReply(received: Received, { channel, known }: AppChallenge, sending: Sending): Promise<Reading> {
  const expected = { channel: CHANNELS.app, sender: "A", transaction: known } as const;
  const body = received.body.toString().trim();
  // Only an Erro may come in plain JSON.
  if (!isJwe(body)) return readJson(received, { ...expected, types: ["Erro"] });
  const { text, findings } = await decryptCRes(body, channel.key);
  if (text === undefined) return { text: "", fields: {}, findings };
  const reading = readMessage(text, { ...expected, types: ["CRes", "Erro"] });
  if (reading.type === "Erro") return reading;
  const counter = channel.ivs.length;
  reading.findings.push(
    ...findings,
    ...checkStatus(received),
    ...checkContentType(received.contentType, JOSE_CONTENT_TYPE),
    ...checkIdHeaders(received, reading, textOf(known, "sdkTransID")),
    ...checkCounter(reading.fields, "acsCounterAtoS", counter),
    ...checkEncryption(body, { ...sending, counter }, channel.ivs),
    ...checkScreen(reading.fields, known, counter === 0),
  );
  return reading;
}

function judgeReply(judge: PurchaseJudge, { type, fields, findings }: Reading, { step }: SdkAction): Finding[] {
  const isFaulty = FAULTY.includes(step);
  if (type === "Erro") {
    const actual = describeErro(fields);
    const fix = "Derive the key from both ephemeral keys and the AReq's sdkReferenceNumber, and take each valid CReq.";
    const unwanted = error("acs.erro", "CRes", {
      message: `The ACS answered a valid CReq with ${actual}.`,
      actual,
      expected: "a CRes",
      fix,
    });
    if (isFaulty) judge.see("acs-erro");
    const ofCase = isFaulty
      ? judge.behaviour("acs-erro", checkErro(fields, judge.purchase.sdk?.erro ?? { codes: [] }))
      : judgeErroForCres(judge, "acs-steps", fields, unwanted);
    return [...ofCase, ...judge.message("acs-steps", "Erro", findings)];
  }
  if (isFaulty && type === "CRes") {
    const why = {
      actual: "a CRes",
      expected: "an Erro",
      fix: "Check the tag, the counter and the fields of each CReq before acting on it.",
    };
    return judge.behaviour("acs-erro", [
      error("acs.creq-accepted", "CReq", { ...why, message: "The ACS took a CReq that it must refuse." }),
    ]);
  }
  const ofEnd = fields.challengeCompletionInd === "Y" ? judgeFinalCres(judge, fields) : [];
  return [...judge.message("acs-steps", "CRes", findings), ...ofEnd];
}

/** Sends one CReq. The channel has a screen afterwards unless the challenge has ended. */
async function exchangeCreq(simulator: Simulator, challenge: AppChallenge, action: SdkAction): Promise<void> {
  const { attempt, purchase, channel, known } = challenge;
  const { message, sending } = await buildCreq(channel, known, purchase, action);
  channel.sent++;
  await judgePurchase(simulator, attempt, purchase.number, ({ transaction, clock }) => {
    transaction.opened = clock.sight();
  });
  const { exchange, received, failure } = await challenge.post(message, JOSE_CONTENT_TYPE);
  const reading = received && (await readReply(received, challenge, sending));
  if (received && reading) exchange.response = describeBody(received.body, received.headers, reading);
  if (action.step !== "choose" && FAULTY.includes(action.step)) exchange.deliberate = `The SDK ${STEPS[action.step]}.`;
  await judgePurchase(simulator, attempt, purchase.number, (judge) => {
    if (reading)
      exchange.findings = [
        ...judgeReply(judge, reading, action),
        ...checkDuration(judge, "acs-steps", exchange, CRES_SECONDS),
      ];
    else if (failure) exchange.findings = judge.unanswered("acs-steps", failure);
    judge.exchanges.push(exchange);
    const goesOn = reading?.fields.challengeCompletionInd === "N" && !judge.transaction.hasFailed;
    channel.screen = goesOn ? reading.fields : undefined;
  });
}

async function sendErro(
  simulator: Simulator,
  { attempt, purchase, known, channel, post }: AppChallenge,
): Promise<void> {
  const about = { ...known, dsTransID: undefined, messageType: "CRes" };
  const erro = buildErro({ code: "203", detail: "challengeInfoText" }, "C", about);
  const { exchange, failure } = await post({ name: "Erro", body: JSON.stringify(erro) }, JSON_CONTENT_TYPE);
  channel.screen = undefined;
  await judgePurchase(simulator, attempt, purchase.number, (judge) => {
    if (failure && !exchange.response) exchange.findings = judge.unanswered("acs-steps", failure);
    judge.exchanges.push({ ...exchange, deliberate: "The CRes was good, and the SDK refuses it all the same." });
  });
}

/** Whether the screen only leads to the one on which the cardholder proves who they are. */
function leadsOn(screen: Fields | undefined, { card }: PlannedPurchase): boolean {
  if (!screen) return false;
  return isHtml(screen) ? card !== "outOfBand" && !asksForText(screen) : /^0[237]$/.test(String(screen.acsUiType));
}

/** False once the challenge has ended, or cannot go on. */
export async function playAppStep(
  simulator: Simulator,
  attempt: Attempt<EmvAcsTest>,
  number: number,
  action: z.output<typeof appStepSchema>,
): Promise<boolean> {
  const { request, channels, challengeUrls } = liveTestOf(attempt);
  const [channel, url, known] = [
    channels.get(number),
    challengeUrls.get(number),
    attempt.state.transactions[number]?.known,
  ];
  if (!channel || !url || !known) throw new UserError("This purchase has no challenge that an SDK could open.", 409);
  if (action.step === "open" ? channel.sent > 0 : !channel.screen)
    throw new UserError(`The challenge has no screen for the step "${action.step}".`, 409);
  const purchase = purchaseAt(attempt, number);
  const post: AppChallenge["post"] = (message, contentType) => {
    const headers = { "content-type": contentType, ...idHeaders(purchase.version, textOf(known, "sdkTransID")) };
    return postToAcs(simulator, {
      from: "SDK",
      url,
      message,
      headers,
      seconds: CRES_SECONDS,
      tlsRoots: request.tlsRoots,
    });
  };
  const challenge = { attempt, purchase, channel, known, post };
  if (action.step === "sdk-erro") await sendErro(simulator, challenge);
  else await exchangeCreq(simulator, challenge, action);
  for (let choices = 0; choices < MOST_CHOICES && leadsOn(channel.screen, purchase); choices++)
    await exchangeCreq(simulator, challenge, { step: "choose", choice: action.choice });
  return channel.screen !== undefined;
}
