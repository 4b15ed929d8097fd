import type { CaseInfo } from "../../scenarios/catalogue.js";
import { type OnPlayed, playSideBySide } from "../../demo/side-by-side.js";
import { Mpi } from "../../demo/v1/mpi.js";
import { playCase } from "../../demo/v1/play-case.js";
import { listenForResults } from "../../demo/v2/listener.js";
import { playEmvCase } from "../../demo/v2/pay.js";
import { type Setup, ThreeDSServer } from "../../demo/v2/server.js";

export interface DemoSetup extends Omit<Setup, "resultsUrl"> {
  /** The name by which the simulator reaches this machine, where that is not the address that it is called from. */
  callbackHost?: string;
}

const beginsWithEmv = ({ emv, afterEmv }: CaseInfo): boolean => emv !== undefined || afterEmv !== undefined;

/** Has our own merchant play cases of either protocol, with no browser. */
export async function playDemo(setup: DemoSetup, cases: CaseInfo[], onPlayed: OnPlayed): Promise<void> {
  const mpi = await Mpi.connect(setup.api, setup.run);
  if (!cases.some(beginsWithEmv)) return playSideBySide(cases, (each) => playCase(mpi, each), onPlayed);

  let server: ThreeDSServer;
  const listener = await listenForResults(setup.api.url, setup.callbackHost, (content) => server.takeRreq(content));
  const play = async (each: CaseInfo): Promise<string> => {
    if (!beginsWithEmv(each)) return playCase(mpi, each);
    return (
      (await playEmvCase(server, each)) ?? `EMV turned the card away, so 1.0.2 took over. ${await playCase(mpi, each)}`
    );
  };
  try {
    server = await ThreeDSServer.connect({ ...setup, resultsUrl: listener.url });
    // Reading a large PRes would keep an RReq waiting, so the ranges go first.
    const loads = cases.filter(({ emv }) => emv?.ranges);
    const purchases = cases.filter(({ emv }) => !emv?.ranges);
    await playSideBySide(loads, play, onPlayed);
    if (purchases.some(beginsWithEmv)) await server.refreshRanges();
    await playSideBySide(purchases, play, onPlayed);
  } finally {
    listener.close();
  }
}
