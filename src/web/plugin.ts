import { join } from "node:path";
import formbody from "@fastify/formbody";
import fastifyStatic from "@fastify/static";
import type { FastifyPluginAsync } from "fastify";
import { VIEWS_DIR } from "../common/views.js";
import type { Shop } from "../demo/shop.js";
import type { Simulator } from "../http/simulator.js";
import { acsTestPages } from "./acs-test.js";
import { attemptPages } from "./attempt.js";
import { downloadPages } from "./downloads.js";
import { homePage } from "./home.js";
import { inspectorPages } from "./inspector.js";
import { runPages } from "./run.js";
import { searchPage } from "./search.js";
import { shopPages, shopReturn } from "./shop.js";

/** What a cardholder's browser needs. It has no token. */
export function openPages(simulator: Simulator, shop: Shop): FastifyPluginAsync {
  return async (app) => {
    app.register(formbody);
    app.register(fastifyStatic, { root: join(VIEWS_DIR, "assets"), prefix: "/assets/", wildcard: false, maxAge: "5m" });
    shopReturn(app, simulator, shop);
  };
}

/** The test log and its tools, as pages. */
export function web(simulator: Simulator, shop: Shop): FastifyPluginAsync {
  return async (app) => {
    app.register(formbody);
    for (const addPages of [homePage, runPages, attemptPages, downloadPages, searchPage, inspectorPages, acsTestPages])
      addPages(app, simulator);
    shopPages(app, simulator, shop);
  };
}
