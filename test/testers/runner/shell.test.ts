import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { Shell } from "../../../dist/testers/runner/shell.js";

const folder = mkdtempSync(join(tmpdir(), "pit-command-"));
afterAll(() => rmSync(folder, { recursive: true }));

const run = (command, env = {}, seconds = 60) => new Shell(process.env).run(command, { env, seconds });
const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));

describe.concurrent("a user's command", () => {
  test("gets its values as they are, whatever the shell would make of them", async () => {
    const value = `$(echo no) \`echo no\`; "é"`;
    expect(await run('echo first; printf "%s\\r\\n\\n" "$VALUE"; echo noise >&2', { VALUE: value })).toMatchObject({
      problem: undefined,
      lastLine: value,
    });
  });

  test("that fails gives the cause and the end of its output", async () => {
    const { problem, output } = await run("seq 100000 >&2; exit 3");
    expect(problem).toBe("exited with code 3");
    expect(output).toMatch(/99999\n100000$/);
    expect(output.length).toBeLessThan(20_000);
    expect((await run("kill -9 $$")).problem).toBe("was ended by SIGKILL");
  });

  test("that hangs is ended, even if it ignores the request", async () => {
    expect((await run("trap '' TERM; sleep 100", {}, 0.2)).problem).toBe("did not end in 0.2 s");
  });

  test.runIf(process.platform === "linux")("leaves nothing running, not even a daemon", async () => {
    const { output } = await run("env -i sleep 100 & echo $!; setsid sleep 100 & echo $!; sleep 0.2");
    expect(output.split("\n").map(isRunning)).toEqual([false, false]);
  });

  test.runIf(process.platform === "linux")("ends when its shell is closed, and gives no result", async () => {
    const [shell, file] = [new Shell(process.env), join(folder, "pid")];
    const start = () => shell.run('sleep 100 & echo $! > "$FILE"; wait', { env: { FILE: file }, seconds: 100 });
    const running = start().catch(({ message }) => message);
    await expect.poll(() => existsSync(file) && readFileSync(file, "utf8"), { timeout: 30_000 }).toMatch(/^\d+\n/);
    await shell.close();
    expect([isRunning(Number(readFileSync(file, "utf8"))), await running]).toEqual([false, "Interrupted."]);
    await expect(start()).rejects.toThrow("Interrupted.");
  });
});
