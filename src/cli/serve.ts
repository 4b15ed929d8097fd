import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import type { Command } from "commander";
import { VERSION } from "../common/version.js";
import type { Simulator } from "../http/simulator.js";
import { OPTIONS, type OptionName, resolveSettings, type SettingsInput } from "../server/settings.js";
import { type ProcessContext, whenAborted } from "../testers/runner/context.js";
import { type BindAction, EXIT } from "./exit.js";
import { withSettings } from "./options.js";

function bannerOf({ settings: { publicUrl, certsDir }, origins }: Simulator): string {
  const base = publicUrl ?? origins.http;
  return `PIT Simulator ${VERSION} is listening on ${origins.http} and ${origins.https}

  DS URL         ${base}/PIT/DS
  EMV DS URL     ${base}/3DS2/DS
  Acquirer URL   ${base}/PIT/Acquirer
  Signing roots  ${base}/certs/signing-roots.pem (${join(certsDir, "signing-roots.pem")})
  TLS CA         ${base}/certs/tls-ca.pem (${join(certsDir, "tls-ca.pem")})
  Test log       ${base}/
`;
}

async function serve(options: SettingsInput, context: ProcessContext): Promise<number> {
  const settings = resolveSettings(options);
  // As process 1 of a container, Node would ignore a signal that has no handler yet.
  const stopped = whenAborted(context.stopSignal());
  // On a machine with much memory, V8 would let the heap grow fourfold between collections.
  setFlagsFromString("--heap-growing-percent=60");
  const { start } = await import("../server/start.js");
  const { simulator, close } = await start(settings);
  context.stdout.write(`${bannerOf(simulator)}\n`);
  await stopped;
  await close();
  return EXIT.passed;
}

export function addServe(program: Command, bind: BindAction): void {
  const command = program.command("serve").description("Serve the roles of both protocols, and the test log");
  withSettings(command, Object.keys(OPTIONS) as OptionName[]).action(bind(serve));
}
