import type { Server } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { SecureContextOptions } from "node:tls";
import { destination, type Logger, pino } from "pino";
import { isLoopback, originOf } from "../common/urls.js";
import { codeOf, messageOf, UserError } from "../common/user-error.js";
import { tlsHostsOf } from "../http/addresses.js";
import { Connections } from "../http/connections.js";
import { Handshakes } from "../http/handshakes.js";
import { HeldRequests } from "../http/held-requests.js";
import type { Settings } from "../http/settings.js";
import type { Simulator } from "../http/simulator.js";
import { Deadlines } from "../log/deadlines.js";
import { Log } from "../log/log.js";
import { readCertificates } from "../pki/credential.js";
import { Pki } from "../pki/pki.js";
import { endInterruptedHolds } from "../purchase/ds-timer.js";
import { Tables } from "../scenarios/tables.js";
import { loadScenarioFile } from "../scenarios/user-scenarios.js";
import { Clock } from "../verdict/clock.js";
import { LagMonitor } from "../verdict/lag-monitor.js";
import { buildApp } from "./app.js";
import { flagOf } from "./settings.js";
import { HEADER_LIMITS } from "./slow-requests.js";

const DAY = 86_400_000;
/** How long answers that are on their way get to leave. */
const GRACE = 300;
const BACKLOG = 4096;

export interface Running {
  simulator: Simulator;
  close(): Promise<void>;
}

async function listen(server: Server, settings: Settings, option: "port" | "tlsPort"): Promise<number> {
  const { host, [option]: port } = settings;
  try {
    await new Promise<void>((resolve, reject) =>
      server.once("error", reject).listen({ host, port, backlog: BACKLOG }, resolve),
    );
    return (server.address() as AddressInfo).port;
  } catch (cause) {
    const problem =
      codeOf(cause) === "EADDRINUSE" ? `it is in use. Choose another with ${flagOf(option)}` : messageOf(cause);
    throw new UserError(`Cannot listen on port ${port} of ${host}: ${problem}.`);
  }
}

async function renew(pki: Pki, logger: Logger): Promise<void> {
  for (const { name, isSaved } of await pki.renew()) {
    logger.info(
      `Reissued the certificate "${name}" under the same CA${isSaved ? "" : ", in memory only, as its folder is read-only"}.`,
    );
  }
}

const tlsContextOf = (pki: Pki): SecureContextOptions => ({ ...pki.tlsIdentity("server"), ca: pki.tlsCa });

/** Opens the certificates and the log, and listens on both ports. */
export async function start(settings: Settings): Promise<Running> {
  const logger = pino({ level: settings.logLevel, base: undefined }, destination(2));
  if (!isLoopback(settings.host) && !settings.token) {
    logger.warn(
      `Listening on ${settings.host} with no --token: whoever can reach this port can read and delete the log.`,
    );
  }
  const file = settings.scenarios ? await loadScenarioFile(settings.scenarios) : { scenarios: [] };
  const callbackRoots = settings.callbackCa ? readCertificates(settings.callbackCa).map(String) : [];
  const pki = await Pki.open(settings.certsDir, tlsHostsOf(settings));
  await renew(pki, logger);
  const log = new Log(settings, logger, (run) => tables.of(run));
  const tables: Tables = new Tables(log, file, settings.schemeRules);
  const lag = new LagMonitor();
  const clock = new Clock(lag);
  const [connections, holds, origins] = [new Connections(clock, logger), new HeldRequests(), { http: "", https: "" }];
  const deadlines = new Deadlines(log, clock, logger);
  const simulator: Simulator = {
    settings,
    logger,
    pki,
    log,
    tables,
    connections,
    handshakes: new Handshakes(logger),
    holds,
    clock,
    deadlines,
    callbackRoots,
    origins,
  };
  for (const warning of simulator.tables.shared.v1.warnings()) logger.warn(warning);
  const app = buildApp(simulator);
  // A bad or missing client certificate gets through the handshake, so that it can be explained and logged.
  const tlsOptions = { ...tlsContextOf(pki), requestCert: true, rejectUnauthorized: false };
  const { keepAliveTimeout } = app.server;
  const tlsServer = createTlsServer({ ...tlsOptions, ...HEADER_LIMITS, keepAliveTimeout }, (request, response) =>
    app.routing(request, response),
  );
  const servers = [app.server, tlsServer];
  const renewal = setInterval(
    () => renew(pki, logger).then(() => tlsServer.setSecureContext(tlsContextOf(pki))),
    DAY,
  ).unref();

  const close = async (): Promise<void> => {
    clearInterval(renewal);
    deadlines.close();
    lag.close();
    const closed = Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
    holds.releaseAll();
    await Promise.race([closed, sleep(GRACE, undefined, { ref: false })]);
    connections.destroyAll();
    await closed;
    await app.close();
    log.close();
  };

  try {
    await app.ready();
    await endInterruptedHolds(simulator);
    for (const server of servers) connections.watch(server);
    simulator.handshakes.watch(app.server, tlsServer);
    // The HTTP port comes last, so that a healthy answer on it means that both serve.
    origins.https = originOf("https", settings.host, await listen(tlsServer, settings, "tlsPort"));
    origins.http = originOf("http", settings.host, await listen(app.server, settings, "port"));
  } catch (cause) {
    await close();
    throw cause;
  }
  deadlines.start();
  return { simulator, close };
}
