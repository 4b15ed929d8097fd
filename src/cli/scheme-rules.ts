import { UserError } from "../common/user-error.js";
import type { ApiClient } from "../http/api-client.js";
import { resolveSettings, type SettingsInput } from "../server/settings.js";

/** A command cannot change the setting of a simulator that it did not start, and must not pass under a milder one. */
export async function requireSchemeRules(api: ApiClient, run: string, options: SettingsInput): Promise<void> {
  const wanted = resolveSettings({ schemeRules: options.schemeRules }).schemeRules;
  if (!wanted) return;
  // A simulator of an earlier release has no such rules.
  const { schemeRules = "off" } = await api.json<{ schemeRules?: string }>(`/cases?plan=emv&run=${run}`);
  if (schemeRules === wanted) return;
  const cure = `Start that simulator with --scheme-rules ${wanted}, or put "schemeRules: ${wanted}" into the run's scenarios.`;
  throw new UserError(`--scheme-rules is ${wanted}, but the run ${run} has ${schemeRules}. ${cure}`);
}
