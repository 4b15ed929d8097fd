import swagger from "@fastify/swagger";
import { jsonSchemaTransform } from "fastify-type-provider-zod";
import { VERSION } from "../common/version.js";
import { basePathOf } from "../http/addresses.js";
import type { Settings } from "../http/settings.js";
import type { Api } from "./schemas.js";

/** Describes the routes that are added after it, and serves the document. */
export async function describeApi(app: Api, settings: Settings): Promise<void> {
  await app.register(swagger, {
    transform: jsonSchemaTransform,
    openapi: {
      openapi: "3.1.0",
      info: {
        title: "PIT Simulator",
        version: VERSION,
        description: 'A refusal is `{"error": "…"}` with a 4xx status.',
      },
      servers: [{ url: basePathOf(settings) || "/" }],
      components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
      security: settings.token ? [{ token: [] }] : [],
    },
  });
  app.get("/api/v1/openapi.json", { schema: { summary: "This document" } }, () => app.swagger());
}
