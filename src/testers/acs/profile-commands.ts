// A profile's commands. Only the command line reads a profile, so nothing that reaches the API can name one.

import * as z from "zod";
import { section } from "../../common/input.js";
import { onOneLine, printable } from "../../common/text.js";
import { UserError } from "../../common/user-error.js";
import { maskOutput, type Secrets } from "../runner/masking.js";
import type { Shell } from "../runner/shell.js";

const QUOTED_CHARACTERS = 300;
const command = z.string().min(1).optional();

export const commandsSchema = section({
  code: command.describe("Prints the latest one-time code as its last line"),
  approve: command.describe("Answers in the cardholder's app as `PIT_DECISION` says: `approve` or `deny`"),
  resetCard: command.describe("Puts the card back as it was loaded"),
  seconds: z.number().min(1).max(600).default(30).describe("How long each may take"),
});

/** The built-in ACS has a function in place of `approve`, since the Docker image has no program that could post a form. */
export type Commands = Omit<z.output<typeof commandsSchema>, "approve"> & {
  approve?: string | ((env: Record<string, string>) => Promise<void>);
};
type Name = Exclude<keyof Commands, "seconds">;

/** The commands, for one case and its card. A command that fails ends the test, since it says nothing about the ACS. */
export class ProfileCommands {
  private readonly codes: string[] = [];

  constructor(
    private readonly shell: Shell,
    private readonly given: Commands,
    private readonly cwd: string | undefined,
    private readonly env: { PIT_CASE: string; PIT_CARD: string },
    private readonly secrets: Secrets,
  ) {}

  has(name: Name): boolean {
    return this.given[name] !== undefined;
  }

  async code(): Promise<string> {
    const code = await this.run("code");
    if (!code) throw new UserError(`${this.env.PIT_CASE}: The command commands.code printed nothing.`);
    this.codes.push(code);
    return code;
  }

  /** Does nothing where the profile has no such command. */
  async run(name: Name, more: Record<string, string> = {}): Promise<string> {
    const { [name]: line, seconds } = this.given;
    const env = { ...this.env, ...more };
    if (typeof line === "function") await line(env);
    if (typeof line !== "string") return "";
    const { problem, output, lastLine } = await this.shell.run(line, { env, seconds, cwd: this.cwd });
    if (!problem) return lastLine;
    const masked = maskOutput(output, { ...this.secrets, values: [...(this.secrets.values ?? []), ...this.codes] });
    const printed = masked && ` It printed: ${printable(onOneLine(masked).slice(-QUOTED_CHARACTERS))}`;
    throw new UserError(`${this.env.PIT_CASE}: The command commands.${name} ${problem}.${printed}`);
  }
}
