import { messageOf, UserError } from "../../common/user-error.js";
import { Mpi } from "../../demo/v1/mpi.js";
import { playCase } from "../../demo/v1/play-case.js";
import { playEmvCase } from "../../demo/v2/play-case.js";
import type { Listener } from "../../demo/v2/rreq-listener.js";
import { listenForResults } from "../../demo/v2/rreq-listener.js";
import { type Setup, ThreeDSServer } from "../../demo/v2/three-ds-server.js";
import type { ApiClient } from "../../http/api-client.js";
import { runPath } from "../../http/api-client.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import { playCases } from "../runner/pool.js";
import { NEEDS_BROWSER } from "./command-driver.js";

/** Enough for the cases that only wait to do so side by side. */
const AT_ONCE = 16;

export type OnPlayed = (each: CaseInfo, what: string) => void;

export interface DemoSetup extends Omit<Setup, "resultsUrl"> {
  /** The name by which the simulator reaches this machine, where that is not the address that it is called from. */
  callbackHost?: string;
}

const beginsWithEmv = ({ emv, afterEmv }: CaseInfo): boolean => emv !== undefined || afterEmv !== undefined;

/** A case that cannot be played stays unpassed, and the rest go on. */
export function playSideBySide(
  cases: CaseInfo[],
  play: (each: CaseInfo) => Promise<string>,
  onPlayed: OnPlayed,
): Promise<void> {
  const describe = (cause: unknown): string => {
    if (cause instanceof UserError) throw cause;
    return `Could not be played: ${messageOf(cause)}.`;
  };
  return playCases(cases, { parallel: AT_ONCE, play: (each) => play(each).catch(describe), finish: onPlayed });
}

async function skip({ api, run }: DemoSetup, { id }: CaseInfo): Promise<string> {
  const body = { case: id, since: await api.mark(), driver: "command", skip: NEEDS_BROWSER };
  await api.json(`${runPath(run)}/merchant-tests`, body);
  return `Skipped. ${NEEDS_BROWSER}`;
}

/** Has our own merchant play cases of either protocol, with no browser. */
export async function playDemo(setup: DemoSetup, cases: CaseInfo[], onPlayed: OnPlayed): Promise<void> {
  const mpi = await Mpi.connect(setup.api, setup.run);
  if (!cases.some(beginsWithEmv)) return playSideBySide(cases, (each) => playCase(mpi, each), onPlayed);

  let server: ThreeDSServer;
  let secureListener: Listener | undefined;
  const listen = (api?: ApiClient): Promise<Listener> =>
    listenForResults(setup.api.url, setup.callbackHost, (content) => server.takeRreq(content), api);
  const listener = await listen();
  const play = async (each: CaseInfo): Promise<string> => {
    if (each.emv?.browser) return skip(setup, each);
    if (!beginsWithEmv(each)) return playCase(mpi, each);
    return (
      (await playEmvCase(server, each)) ?? `EMV turned the card away, so 1.0.2 took over. ${await playCase(mpi, each)}`
    );
  };
  try {
    if (cases.some(({ emv }) => emv?.needsHttps)) secureListener = await listen(setup.api);
    server = await ThreeDSServer.connect({ ...setup, resultsUrl: listener.url, secureResultsUrl: secureListener?.url });
    // Reading a large PRes would keep an RReq waiting, so the ranges go first.
    const loads = cases.filter(({ emv }) => emv?.ranges);
    const purchases = cases.filter(({ emv }) => !emv?.ranges);
    await playSideBySide(loads, play, onPlayed);
    if (purchases.some(beginsWithEmv)) await server.loadRangesOnce();
    await playSideBySide(purchases, play, onPlayed);
  } finally {
    listener.close();
    secureListener?.close();
  }
}
