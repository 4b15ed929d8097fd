// Files, and the programs that share no code with ours.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, mkdtempSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";

export const sharedCerts = () => join(process.env.TEST_SCRATCH, "certs");

export function newFolder() {
  const folder = mkdtempSync(join(process.env.TEST_SCRATCH, "folder-"));
  chmodSync(folder, 0o777);
  return folder;
}

export function copyOfCerts() {
  const folder = join(newFolder(), "certs");
  cpSync(sharedCerts(), folder, { recursive: true });
  return folder;
}

export function newFile(content, name = "file") {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** Spawn options for a user whom file permissions bind. */
export const UNPRIVILEGED = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

export function launch(command, args, { input, env, ...options } = {}) {
  // A pipe is a socket, and with that for its input bash would read the user's .bashrc.
  const stdio = [input === undefined ? "ignore" : "pipe", "pipe", "pipe"];
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio, ...options });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  child.stdin?.on("error", () => {}).end(input);
  return { child, output, ended: once(child, "close").then(([code]) => ({ code, ...output })) };
}

export const run = (command, args, options) => launch(command, args, options).ended;

/** Gives the standard output, and throws unless the command succeeds. */
export async function mustRun(command, args, options) {
  const { code, stdout, stderr } = await run(command, args, options);
  if (code !== 0) throw new Error(`${command} ${args.join(" ")} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

export const isWellFormed = async (xml) =>
  (await run("xmllint", ["--noout", "--nonet", "-"], { input: xml })).code === 0;

export const xpath = async (xml, path) =>
  (await mustRun("xmllint", ["--xpath", `string(${path})`, "-"], { input: xml })).replace(/\n$/, "");

/** `ok`, `signature`, or why the chain was refused. xmlsec1 reads one root from a file, so each gets its own. */
export async function xmlsec(xml, roots, ...flags) {
  const trusted = roots
    .match(/-----BEGIN[^-]+-----[^-]+-----END[^-]+-----/g)
    .flatMap((pem) => ["--trusted-pem", newFile(pem)]);
  const { code, stderr } = await run("xmlsec1", [
    "--verify",
    ...trusted,
    "--id-attr:id",
    "PARes",
    ...flags,
    newFile(xml),
  ]);
  if (code === 0) return "ok";
  if (/failed to find default node|parser error/.test(stderr)) return "no signature";
  return (
    /err=\d+; msg=([^;\n]+)/.exec(stderr)?.[1] ?? (/do not match|mismatch|FAIL/.test(stderr) ? "signature" : stderr)
  );
}

export async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

export async function freePort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), "close");
  return port;
}
