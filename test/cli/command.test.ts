import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { http } from "../support/client.js";
import { pit, serve, serveVariables } from "../support/command.js";
import { selfSigned } from "../support/foreign-acs.js";
import { pitHere } from "../support/in-process.js";
import { encode, errorMessage, NOT_ENROLLED, pareq, SILENT, SUCCESS, vereq } from "../support/messages.js";
import { useSimulator } from "../support/simulator.js";
import { freePort, listen, mustRun, newFile, xpath } from "../support/tools.js";

const simulator = useSimulator();
const report = ({ run }, ...flags) => pitHere(["report", "--url", simulator.url, "--run", run, ...flags]);

describe("pit demo", () => {
  test("passes all 91 MPI cases with their outcomes, and prints the report alone", async () => {
    const { code, stdout, stderr } = await pit(["demo", "--format", "json"]);
    const played = JSON.parse(stdout).cases.filter(({ attempts }) => attempts > 0);
    expect(played.filter(({ verdict, findings }) => verdict === "passed" && findings.length === 0)).toHaveLength(91);
    expect(played.filter(({ outcomeChecked }) => !outcomeChecked).map(({ id }) => id)).toEqual(["MPI-01", "MPI-02"]);
    expect([code, stderr.includes("[91/91]")]).toEqual([0, true]);
  });

  test("keeps out of the default run of another simulator", async () => {
    expect((await pitHere(["demo", "--url", simulator.url, "--cases", "mpi-09"])).code).toBe(0);
    expect((await simulator.tester().api("/runs/default")).status).toBe(404);
  });
});

describe("pit report", () => {
  test.each([
    [[], 1],
    [["--require", "MPI-09,MPI-04"], 0],
    [["--require", "none"], 0],
    [["--require", "all"], 1],
    [["--require", "MPI-10"], 1],
    [["--require", "MPI-09", "--require-outcomes"], 1],
    [["--require", "MPI-04", "--require-outcomes"], 0],
    [["--require", "MPI-20"], 2],
    [["--require", ""], 2],
    [["--format", "pdf"], 2],
  ])("with %j exits %i", async (flags, code) => {
    const tester = simulator.tester();
    await Promise.all([tester.purchase(), tester.enrol(NOT_ENROLLED), tester.enrol("4005559876540")]);
    await tester.outcome({ pan: NOT_ENROLLED, decision: "authorize", eci: "06" });
    expect((await report(tester, ...flags)).code).toBe(code);
  });

  test("fails a run with a failed case that is not required, and says why in every format", async () => {
    const tester = simulator.tester();
    await tester.purchase();
    await tester.enrol("4012010000000000009", { Merchant: { acqBIN: "&lt;b&gt;&#10;]]&gt;" } });
    const as = (format) => report(tester, "--require", "MPI-09", "--format", format);
    const [text, json, junit, html] = await Promise.all(["text", "json", "junit", "html"].map(as));
    expect([text, json, junit, html].map(({ code }) => code)).toEqual([1, 1, 1, 1]);
    expect(text.stdout).toContain("received: <b>\\u000a]]>");
    expect(JSON.parse(json.stdout).gate).toMatchObject({ required: ["MPI-09"], problems: [{ case: "MPI-11" }] });
    expect(await xpath(junit.stdout, "concat(/*/@failures, ' ', //testcase[failure]/@name)")).toBe(
      "1 MPI-11 Success, 19 digits",
    );
    expect(html.stdout).toContain("&lt;b&gt;");
    expect(html.stdout).not.toMatch(/<script|<link|src=/);
    expect((await tester.api(`${tester.runPath}?format=junit&require=MPI-09`)).text).toBe(junit.stdout);
  });

  test("never passes an empty run", async () => {
    const tester = simulator.tester();
    await tester.ds(errorMessage());
    for (const set of ["none", "all"]) expect((await report(tester, "--require", set)).code).toBe(1);
  });

  test("exits 2 for an unknown run, a dead server and a server that is no simulator", async () => {
    const other = createServer((_, response) => response.end("{}"));
    onTestFinished(() => other.close());
    expect(await report({ run: "nope" })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no run named "nope"'),
    });
    for (const port of [await freePort(), await listen(other)])
      expect(await pit(["report", "--url", `http://127.0.0.1:${port}`])).toMatchObject({ code: 2, stdout: "" });
  });

  test("waits for a case of a run that is yet to begin, up to its limit", async () => {
    const tester = simulator.tester();
    const waiting = tester.report("wait=MPI-09&require=MPI-09");
    await tester.purchase();
    expect((await waiting).gate.passed).toBe(true);
    expect((await report(tester, "--require", "MPI-10", "--wait", "MPI-10", "--wait-seconds", "0.2")).code).toBe(1);
  });
});

describe("pit inspect", () => {
  const inspect = async (input, ...flags) => {
    const { code, stdout } = await pitHere(["inspect", newFile(input), "--format", "json", ...flags]);
    return { code, ...JSON.parse(stdout) };
  };

  test("reads a PaRes however it was copied", async () => {
    const { answer, pares, xid } = await simulator.tester().purchase();
    const wrapped = Buffer.from(`\uFEFF${answer.PaRes.replace(/.{64}/g, "$&\r\n")}\r\n`, "utf16le");
    for (const input of [pares, answer.PaRes, wrapped, String(new URLSearchParams(answer))])
      expect(await inspect(input)).toMatchObject({
        code: 0,
        type: "PARes",
        signature: "valid",
        fields: { "PARes.Purchase.xid": xid },
      });
  });

  test.each([
    ["4012001036853337", 1, "invalid", ["error"]],
    ["4012001036983332", 0, "valid", ["warning"]],
    ["4012001038000200", 1, "absent", ["error"]],
    ["4012001038000242", 1, "valid", ["error", "error"]],
    [SUCCESS, 0, "valid", []],
  ])("judges the PARes of %s", async (card, code, signature, severities) => {
    const result = await inspect(
      (await simulator.tester().purchase(card)).pares,
      "--roots",
      newFile(simulator.signingRoots),
    );
    expect([result.code, result.signature, result.findings.map(({ severity }) => severity)]).toEqual([
      code,
      signature,
      severities,
    ]);
  });

  test("verifies what xmlsec1 signs, with a prefix and an enveloped transform", async () => {
    const { cert, key } = await selfSigned();
    const { pares } = await simulator.tester().purchase();
    const template = pares.replace(/<Signature[\s\S]*<\/Signature>/, (signature) =>
      signature
        .replace(/<X509Data>.*<\/X509Data>/, "<X509Data/>")
        .replace(
          "<DigestMethod",
          '<Transforms><Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/></Transforms>$&',
        )
        .replace(/<\/?/g, "$&ds:")
        .replaceAll("xmlns=", "xmlns:ds="),
    );
    const signed = await mustRun("xmlsec1", [
      "--sign",
      "--privkey-pem",
      `${newFile(key)},${newFile(cert)}`,
      "--id-attr:id",
      "PARes",
      newFile(template),
    ]);
    expect(await inspect(signed)).toMatchObject({ code: 0, signature: "valid" });
  });

  test("names the faulty field as text, and exits 2 with nothing to read", async () => {
    const faulty = await pit(["inspect", newFile(encode(pareq("1", { Purchase: { currency: "USD" } })))]);
    expect(faulty).toMatchObject({ code: 1, stdout: expect.stringContaining("Send 840, the numeric code for USD.") });
    for (const file of [newFile(""), "/no/such/file"]) expect((await pitHere(["inspect", file])).code).toBe(2);
  });
});

describe("pit serve", () => {
  test("prints where to connect, is healthy, and stops on a signal though connections are open", async () => {
    const server = await serve({ PIT_PUBLIC_URL: "https://localhost/base" });
    for (const path of ["PIT/DS", "certs/signing-roots.pem", "\n"])
      expect(server.output.stdout).toContain(`https://localhost/base/${path}`);
    const env = { PIT_PORT: new URL(server.url).port, PIT_PUBLIC_URL: "https://localhost/base" };
    expect((await pit(["health"], { env })).code).toBe(0);
    const silent = [server.url, server.tlsUrl].map((url) =>
      connect(new URL(url).port, "127.0.0.1").on("error", () => {}),
    );
    await Promise.all(silent.map((socket) => once(socket, "connect")));
    const tester = server.tester();
    const held = tester.ds(vereq(SILENT)).catch(() => "dropped");
    await expect.poll(async () => (await tester.api(tester.runPath)).status).toBe(200);
    expect(await server.stop()).toMatchObject({ code: 0, stderr: "" });
    expect(await held).toBe("dropped");
    expect((await pit(["health"], { env })).code).toBe(1);
  });

  test("lets a flag win over its variable", async () => {
    const server = await serve({ PIT_TOKEN: "variable" }, "--token", "flag");
    onTestFinished(() => server.stop());
    expect((await http(server.url, { headers: { authorization: "Bearer flag" } })).status).toBe(200);
  });

  test.each([
    [() => ({ PIT_PORT: "http" }), "--port (PIT_PORT): must be a whole number"],
    [() => ({ PIT_ACS_PAGE: "pasword" }), 'Did you mean "password"?'],
    [() => ({ PIT_PORT: new URL(simulator.url).port }), "it is in use"],
  ])("names a setting that it cannot use: %#", async (variables, message) => {
    expect(await pit(["serve"], { env: serveVariables(variables()) })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });
});
