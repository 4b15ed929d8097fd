import { readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import formbody from "@fastify/formbody";
import type { FastifyInstance, FastifyPluginAsync } from "fastify";
import { Shop } from "../merchant/shop.js";
import type { Simulator } from "../simulator.js";
import { VIEWS_DIR } from "../views.js";
import { guard } from "../wire/access.js";
import { acsTestPages } from "./acs-test.js";
import { attemptPages } from "./attempt.js";
import { homePage } from "./home.js";
import { inspectorPages } from "./inspector.js";
import { runPages } from "./run.js";
import { searchPage } from "./search.js";
import { shopPages, shopReturn } from "./shop.js";

const ASSET_TYPES: Record<string, string> = { ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml" };

function assets(app: FastifyInstance): void {
  const folder = join(VIEWS_DIR, "assets");
  for (const name of readdirSync(folder)) {
    const content = readFileSync(join(folder, name));
    app.get(`/assets/${name}`, (_request, reply) =>
      reply
        .type(`${ASSET_TYPES[extname(name)]}; charset=utf-8`)
        .header("cache-control", "max-age=300")
        .send(content),
    );
  }
}

/** The test log and its tools, as pages. */
export function web(simulator: Simulator): FastifyPluginAsync {
  return async (app) => {
    const shop = new Shop(simulator);
    app.register(formbody);
    // A cardholder's browser needs these two, and has no token.
    assets(app);
    shopReturn(app, simulator, shop);
    app.register(async (guarded) => {
      guard(guarded, simulator.settings);
      for (const addPages of [homePage, runPages, attemptPages, searchPage, inspectorPages, acsTestPages])
        addPages(guarded, simulator);
      shopPages(guarded, simulator, shop);
    });
  };
}
