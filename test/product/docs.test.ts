import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { LIMITS } from "../../dist/common/limits.js";
import { PIT } from "../support/command.js";
import { examplesIn, PAGES } from "../support/docs.js";
import { ownSimulator } from "../support/simulator.js";
import { mustRun, newFile, newFolder, sharedCerts } from "../support/tools.js";

test.each(PAGES.filter((page) => examplesIn(page, "sh").length > 0))(
  "the commands in %s run, and print what it says",
  async (page) => {
    const [server, cwd] = [await ownSimulator(), newFolder()];
    const [port, tlsPort] = [server.url, server.tlsUrl].map((url) => new URL(url).port);
    const onOurPorts = (text) => text.replaceAll(":9080", `:${port}`).replaceAll(":9443", `:${tlsPort}`);
    symlinkSync(PIT, join(cwd, "pit"));
    await mustRun("cp", ["-R", resolve("examples"), cwd]);
    const profile = join(cwd, "examples/acs-profile.yaml");
    writeFileSync(profile, onOurPorts(readFileSync(profile, "utf8")));

    const examples = examplesIn(page, "sh");
    const script = onOurPorts(examples.map(({ code }) => code).join("printf '\\036'\n"));
    const env = { PATH: `${cwd}:${process.env.PATH}`, PIT_PORT: port, PIT_CERTS_DIR: sharedCerts() };
    const outputs = (await mustRun("bash", ["-e", "-o", "pipefail", "-c", script], { cwd, env })).split("\x1e");
    expect(outputs).toHaveLength(examples.length);
    for (const [index, { output = "" }] of examples.entries()) expect(outputs[index]).toContain(output.trim());
  },
);

/** A page without its code blocks, in which a # begins no heading. */
const proseOf = (page) => readFileSync(page, "utf8").replace(/^```[\s\S]*?^```$/gm, "");

/** GitHub makes a heading's anchor by dropping its punctuation, and turning each space into a hyphen. */
function anchorsOf(page) {
  const headings = proseOf(page).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split("#");
  const target = path ? join(dirname(page), path) : page;
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

test.each(PAGES)("the links in %s lead to a file, and to a heading where they name one", (page) => {
  const links = proseOf(page).match(/(?<=\]\()(?!https?:)[^)]+/g) ?? [];
  expect(links.filter((link) => !leadsSomewhere(page, link))).toEqual([]);
});

test.each(PAGES)("the YAML in %s is sound", async (page) => {
  for (const { code } of examplesIn(page, "yaml")) {
    const content = parse(code);
    if (content.scenarios || content.merchants) await ownSimulator({ scenarios: newFile(code) });
  }
});

test("no page installs or runs the package by its bare name", () => {
  for (const page of PAGES) expect(readFileSync(page, "utf8")).not.toMatch(/npx pit|npm (i|install)( -\S+)* pit/);
});

test("the page on security states every limit", () => {
  const page = readFileSync("docs/security.md", "utf8");
  for (const value of Object.values(LIMITS)) expect(page).toMatch(new RegExp(`\\| ${value.toLocaleString("en")}\\b`));
});
