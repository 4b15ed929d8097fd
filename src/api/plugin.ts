import swagger from "@fastify/swagger";
import type { FastifyPluginAsync, FastifyRequest } from "fastify";
import { jsonSchemaTransform, serializerCompiler, type ZodTypeProvider } from "fastify-type-provider-zod";
import type { z } from "zod";
import { basePathOf } from "../addresses.js";
import { parseInput } from "../config-file.js";
import { decodeText } from "../protocol/charset.js";
import { guard } from "../server/access.js";
import type { Simulator } from "../simulator.js";
import { UserError } from "../user-error.js";
import { VERSION } from "../version.js";
import { acsTestRoutes } from "./acs-tests.js";
import { attemptRoutes } from "./attempts.js";
import { runRoutes } from "./runs.js";
import { scenarioRoutes } from "./scenarios.js";
import { toolRoutes } from "./tools.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** The route reads its body itself. */
    takesBytes?: boolean;
  }
}

/** JSON whatever the Content-Type says, so that a plain `curl -d` works. */
async function parseBody({ routeOptions }: FastifyRequest, body: Buffer): Promise<unknown> {
  if (routeOptions.config.takesBytes) return body;
  try {
    return JSON.parse(decodeText(body).trim() || "{}");
  } catch {
    throw new UserError("The body is not JSON.");
  }
}

export function api(simulator: Simulator): FastifyPluginAsync {
  return async (scope) => {
    const app = scope.withTypeProvider<ZodTypeProvider>();
    guard(scope, simulator.settings);
    app.removeAllContentTypeParsers();
    app.addContentTypeParser("*", { parseAs: "buffer" }, parseBody);
    app.setSerializerCompiler(serializerCompiler);
    app.setValidatorCompiler<z.ZodType>(({ schema, httpPart }) => (input) => {
      if (httpPart === "body" && Buffer.isBuffer(input)) return true;
      try {
        return { value: parseInput(schema, input ?? {}) };
      } catch (error) {
        return { error: error as Error };
      }
    });
    await app.register(swagger, {
      transform: jsonSchemaTransform,
      openapi: {
        openapi: "3.1.0",
        info: {
          title: "PIT Simulator",
          version: VERSION,
          description: 'A refusal is `{"error": "…"}` with a 4xx status.',
        },
        servers: [{ url: basePathOf(simulator.settings) || "/" }],
        components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
        security: simulator.settings.token ? [{ token: [] }] : [],
      },
    });
    app.get("/api/v1/openapi.json", { schema: { summary: "This document" } }, () => app.swagger());
    for (const addRoutes of [runRoutes, attemptRoutes, scenarioRoutes, acsTestRoutes, toolRoutes])
      addRoutes(app, simulator);
  };
}
