import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import type { Session } from "../runner/runner.js";
import { cardExpiry, type Driver, type PlayedCase } from "./driver.js";
import { PrintedOutcome } from "./printed-outcome.js";

export interface CommandDriverOptions {
  command: string;
  seconds: number;
  /** Where the shop reaches the simulator. */
  baseUrl: string;
}

/** Runs the user's command once for each case. */
export async function commandDriver(
  session: Session,
  { command, seconds, baseUrl }: CommandDriverOptions,
): Promise<Driver> {
  const { api, run, shell } = session;
  const pem = await api.text("/certs/signing-roots.pem");
  const folder = mkdtempSync(join(tmpdir(), "pit-roots-"));
  session.onClose(() => rmSync(folder, { recursive: true, force: true }));
  const roots = join(folder, "signing-roots.pem");
  writeFileSync(roots, pem);

  async function play({ id, card, emv }: CaseInfo): Promise<PlayedCase> {
    const env = {
      PIT_CASE: id,
      PIT_CARD: card ?? "",
      PIT_EXPIRY: cardExpiry(),
      PIT_DS_URL: `${baseUrl}/PIT/DS/${run}`,
      PIT_DEAD_DS_URL: `${baseUrl}/PIT/DS-down/${run}`,
      PIT_EMV_DS_URL: `${baseUrl}/3DS2/DS/${run}${emv?.dsQuery ?? ""}`,
      PIT_ACQUIRER_URL: `${baseUrl}/PIT/Acquirer/${run}`,
      PIT_SIGNING_ROOTS: roots,
    };
    const printed = new PrintedOutcome(card);
    const { problem, output } = await shell.run(command, { env, seconds, onStdout: (text) => printed.add(text) });
    const seen = problem ? { problem: `The command ${problem}.` } : printed.end();
    return { report: async () => ({ driver: "command", output, ...seen }) };
  }

  return { play };
}
