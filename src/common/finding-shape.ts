import * as z from "zod";
import type { Finding } from "./finding.js";

type FindingShape = { [Name in keyof Finding]: z.ZodType<Finding[Name]> };

/** The fields of a finding's schema. `text` is the caller's, since input must be bounded and output need not be. */
export function findingShape(text: z.ZodString): FindingShape {
  const severity = z.enum(["error", "warning"]);
  return { severity, rule: text, field: text, message: text, actual: text, expected: text, fix: text };
}
