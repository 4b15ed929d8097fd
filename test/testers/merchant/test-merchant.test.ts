// Each command here is a way in which a shop or its script might get a pass that it has not earned.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadShopProfile } from "../../../dist/testers/merchant/profile.js";
import { batchesOf } from "../../../dist/testers/runner/pool.js";
import { http, summaryOf } from "../../support/client.js";
import { PIT, pit } from "../../support/command.js";
import { testMerchant } from "../../support/example-shop.js";
import { field, SUCCESS, vereq } from "../../support/messages.js";
import { useSimulator } from "../../support/simulator.js";
import { launch, newFile, newFolder, sharedCerts } from "../../support/tools.js";

const simulator = useSimulator();
const [NOT_ENROLLED, BAD_SIGNATURE, BAD_VERES] = ["4012001038443335", "4012001036853337", "4012001036298889"];

const env = { VEREQ: vereq("CARD").toString() };
const enrol = (url = "$PIT_DS_URL") =>
  `echo "$VEREQ" | sed "s/CARD/$PIT_CARD/" | curl -so /dev/null -H 'Content-Type: application/xml; charset=utf-8' --data-binary @- ${url}`;
const AUTHORIZE = 'curl -so /dev/null -d "pan=$PIT_CARD&eci=06" $PIT_ACQUIRER_URL';
const PRINT = `echo '{"decision": "authorize", "eci": "06"}'`;
const play = (command, cases, tester = simulator.tester(), ...flags) =>
  testMerchant(simulator, tester.run, ["--exec", command, "--cases", cases, ...flags], { env });

describe.concurrent("pit test-merchant --exec", () => {
  test("passes a shop that prints its outcome, also where the acquirer had it already", async () => {
    const command = `${enrol()}; if [ $PIT_CASE = MPI-04 ]; then ${AUTHORIZE}; fi; ${PRINT}`;
    const { code, stderr, cases } = await play(command, "MPI-04,EU-C004");
    expect([code, cases["MPI-04"].verdict, cases["EU-C004"].verdict]).toEqual([0, "passed", "passed"]);
    expect(stderr).toMatch(/\[2\/2\] \S+ +passed/);
  });

  test("fails a command that fails, does nothing or leaves early, whatever the run held before", async () => {
    const tester = simulator.tester();
    await tester.enrol(NOT_ENROLLED);
    await tester.outcome({ pan: NOT_ENROLLED, decision: "authorize", eci: "06" });
    const command = `case $PIT_CASE in
      MPI-04) echo nothing to do; ${PRINT};;
      MPI-05) ${enrol()}; echo out of stock >&2; exit 3;;
      MPI-06) ${enrol("$PIT_DS_URL-2")};;
      MPI-13) ${enrol()};;
      EU-C004) ${enrol()};;
    esac`;
    const { code, failures, stderr } = await play(
      command,
      "MPI-04,MPI-05,MPI-06,MPI-13,EU-C004",
      tester,
      "--parallel",
      "5",
    );
    expect([code, failures]).toEqual([
      1,
      {
        "MPI-04": expect.stringMatching(/never reached the DS.*nothing to do/),
        "MPI-05": expect.stringMatching(/exited with code 3.*out of stock/),
        "MPI-06": expect.stringMatching(/never reached the DS in the run.*give --run/),
        "MPI-13": expect.stringMatching(/ended while the simulator waited for the browser to post the PAReq/),
        "EU-C004": expect.stringMatching(/should authorize[\s\S]*decline was inferred/),
      },
    ]);
    expect(stderr).toContain("    | out of stock");
  });

  test("fails a shop that says it showed success for a forged PARes, though more output follows", async () => {
    const tester = simulator.tester();
    const [started, paid] = ["started", "paid"].map((name) => join(newFolder(), name));
    const wait = `touch ${started}; until [ -f ${paid} ]; do sleep 0.1; done`;
    const playing = play(`${wait}; printf '{\\n "shown": "success"\\n}\\nDone in 0.5s\\n'`, "MPI-07", tester);
    await expect.poll(() => existsSync(started), { timeout: 100_000 }).toBe(true);
    await tester.purchase(BAD_SIGNATURE);
    writeFileSync(paid, "");
    const { code, cases } = await playing;
    expect([code, summaryOf(cases["MPI-07"].findings)]).toEqual([1, ["error shop.success-unpaid Shop"]]);
  });

  test("masks the card, security code and password that a failed command prints", async () => {
    const command = `echo "paying $PIT_CARD and 4556737586899855 cvv=7391"; echo '{"password":"hunter2"}' >&2; exit 1`;
    const { stderr, stdout } = await play(command, "MPI-04");
    expect(stderr).toContain(`| paying ${NOT_ENROLLED} and 455673******9855 cvv=********`);
    expect(stderr + stdout).not.toMatch(/4556737586899855|cvv=7391|hunter2/);
  });

  test("fails a command that hangs", async () => {
    const flags = ["--exec", "sleep 100", "--cases", "MPI-09", "--command-seconds", "0.2"];
    const { code, failures } = await testMerchant(simulator, simulator.tester().run, flags, { by: pit });
    expect([code, failures]).toEqual([1, { "MPI-09": expect.stringContaining("did not end in 0.2 s") }]);
  });

  test("does not hold old failures against a shop", async () => {
    const tester = simulator.tester();
    await tester.enrol(NOT_ENROLLED);
    await tester.outcome({ pan: NOT_ENROLLED, decision: "decline" });
    await tester.ds("not XML");
    expect((await play(`${enrol()}; ${AUTHORIZE}`, "MPI-04", tester)).code).toBe(0);
  });

  test("fails the run for an authorization that comes after its case was judged", async () => {
    const tester = simulator.tester();
    const flag = join(newFolder(), "go-on");
    const command = `${enrol()}; [ $PIT_CASE = X-08 ] || until [ -f ${flag} ]; do sleep 0.1; done`;
    const playing = play(command, "X-08,X-09", tester);
    await expect
      .poll(async () => (await tester.report()).cases?.some((each) => each.outcomeInferred), { timeout: 100_000 })
      .toBe(true);
    await http(`${simulator.acquirerUrl}/${tester.run}`, { body: "pan=4012001038000085&eci=05" });
    writeFileSync(flag, "");
    const { code, failures } = await playing;
    expect([code, Object.keys(failures)]).toEqual([1, ["X-08"]]);
  });

  test("serves by itself, where the example's script opens the shop", async () => {
    const own = ["--port", "0", "--tls-port", "0", "--certs-dir", sharedCerts(), "--settle-seconds", "0"];
    const command = `"${process.execPath}" examples/shop/buy.js`;
    const { code, stdout } = await pit(["test-merchant", ...own, "--exec", command, "--cases", "MPI-02,EMV-20"]);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/passed +MPI-02[\s\S]*passed +EMV-20/)]);
  });

  test.runIf(process.platform === "linux").for(["SIGINT", "SIGTERM", "SIGHUP"])(
    "leaves no process and no file after %s",
    async (signal) => {
      const file = join(newFolder(), "started");
      const command = `sleep 100 & echo "$! $PIT_SIGNING_ROOTS" > ${file}; wait`;
      const { child, ended } = launch(process.execPath, [
        PIT,
        "test-merchant",
        "--url",
        simulator.url,
        "--exec",
        command,
      ]);
      await expect.poll(() => existsSync(file) && readFileSync(file, "utf8"), { timeout: 100_000 }).toMatch(/\n$/);
      child.kill(signal);
      expect(await ended).toMatchObject({ code: 2, stdout: "" });
      const [pid, roots] = readFileSync(file, "utf8").trim().split(" ");
      expect(existsSync(`/proc/${pid}`) ? readFileSync(`/proc/${pid}/cmdline`, "utf8") : "").toBe("");
      expect(existsSync(roots)).toBe(false);
    },
  );

  test("needs exactly one driver", async () => {
    expect(await pit(["test-merchant"])).toMatchObject({ code: 2, stderr: expect.stringContaining("either --exec") });
  });
});

describe.concurrent("the judging of a played case", () => {
  /** `act` is the shop, and `ending` what the driver saw. Gives the findings of each attempt. */
  async function judged(id, act, ending = {}, tester = simulator.tester()) {
    const { mark } = (await tester.api("/mark")).json();
    await act(tester, (fields) => http(`${simulator.acquirerUrl}/${tester.run}`, { body: JSON.stringify(fields) }));
    const told = { case: id, since: mark, driver: "browser", ...ending };
    const { attempts } = (await tester.api(`${tester.runPath}/merchant-tests`, told)).json();
    const { gate } = await tester.report(`strict=true&since=${mark}&require=${id}`);
    return [gate.passed, ...attempts.map(({ findings }) => summaryOf(findings).join())];
  }
  const forged = (tester) => tester.purchase(BAD_SIGNATURE);

  test("infers a decline, but not beside a page of success", async () => {
    expect(await judged("MPI-07", forged, { shown: ["failure"] })).toEqual([true, ""]);
    expect(await judged("MPI-07", forged, { shown: ["success"] })).toEqual([false, "error shop.success-unpaid Shop"]);
  });

  test("infers no decline beside an authorization that went astray", async () => {
    const tester = simulator.tester();
    const old = await tester.purchase(SUCCESS);
    const stale = { pan: BAD_SIGNATURE, eci: "05", xid: old.xid, cavv: field(old.pares, "cavv") };
    for (const [fields, finding] of [
      [stale, /^error /],
      [{ kort: BAD_SIGNATURE }, /^warning driver.stray/],
    ]) {
      const act = (_, authorize) => forged(tester).then(() => authorize(fields));
      expect(await judged("MPI-07", act, {}, tester)).toEqual([false, expect.stringMatching(finding)]);
    }
  });

  test("sees a second charge that an old, open purchase of the card would take", async () => {
    const tester = simulator.tester();
    await tester.enrol(NOT_ENROLLED);
    const charge = (times) => async (_, authorize) => {
      await tester.enrol(NOT_ENROLLED);
      for (let count = 0; count < times; count++) await authorize({ pan: NOT_ENROLLED, eci: "06" });
    };
    expect(await judged("MPI-04", charge(1), {}, tester)).toEqual([true, ""]);
    expect(await judged("MPI-04", charge(2), {}, tester)).toEqual([false, expect.stringMatching(/^error /)]);
  });

  test("infers no decline where the outcome is not the last line", async () => {
    const ending = { driver: "command", output: '{\n "decision": "authorize"\n}' };
    expect(await judged("MPI-07", forged, ending)).toEqual([false, "error driver.outcome-not-last Driver"]);
  });

  test("lets a shop ask the DS again, but not charge for each try", async () => {
    const retry = (times) => async (tester, authorize) => {
      for (const isCharged of times) {
        await tester.enrol(BAD_VERES);
        if (isCharged) await authorize({ pan: BAD_VERES, eci: "07" });
      }
    };
    expect(await judged("MPI-06", retry([false, true]))).toEqual([true, "", ""]);
    expect(await judged("MPI-06", retry([true, true]))).toEqual([false, "error shop.paid-twice Shop", ""]);
  });

  test("masks a command's output", async () => {
    const tester = simulator.tester();
    await judged("MPI-09", () => {}, { driver: "command", output: "paying with 4556737586899855" }, tester);
    expect((await tester.case("MPI-09")).findings[0].message).toContain("paying with 455673******9855");
  });
});

test("cases with one card take turns, and one with no card is played alone", () => {
  const cases = [{ id: "a" }, { id: "b", card: "1" }, { id: "c", card: "1" }, { id: "d", card: "2" }, { id: "e" }];
  expect(batchesOf(cases).map((batch) => batch.map(({ id }) => id).join(""))).toEqual(["bd", "c", "a", "e"]);
});

test("a profile's mistakes are named with their lines", async () => {
  const profile = readFileSync("examples/shop/profile.yaml", "utf8");
  const load = (from, to) => loadShopProfile(newFile(profile.replace(from, to)));
  await expect(load("{card}", "{pan}")).rejects.toThrow(/line 5: checkout\[1\]: \{pan\} is not known here/);
  await expect(load("{card}", SUCCESS)).rejects.toThrow("no step holds {card}");
  await expect(load("success:", "sucess:")).rejects.toThrow('Did you mean "success"?');
  await expect(load("#failed", "#paid")).rejects.toThrow("must differ from success");
});
