import { expect, test } from "vitest";
import { sample } from "../../support/full.js";
import { pitHere } from "../../support/in-process.js";
import { useSimulator } from "../../support/simulator.js";
import { VERSIONS } from "../../support/three-ds-server.js";

const pit = useSimulator();

test.each(sample(VERSIONS, "2.2.0", "2.3.1"))(
  "pit demo passes every EMV case in %s, with its outcome",
  async (version) => {
    const flags = ["--cases", "emv,emv-3ri,emv-app,emv-fallback", "--emv-version", version];
    const { code, stdout, stderr } = await pitHere(["demo", "--url", pit.url, "--format", "json", ...flags]);
    const report = JSON.parse(stdout);
    const played = report.cases.filter(({ attempts }) => attempts > 0);
    // A very busy machine may earn a warning for its speed. EMV-60 is a 3RI payment, which 2.1.0 seems not to have.
    const findings = played.flatMap(({ id, findings }) => findings.map(({ rule }) => `${id} ${rule}`));
    expect(findings.filter((each) => !/rres\.slow|timer\.|version-ended/.test(each))).toEqual(
      version === "2.1.0" ? ["EMV-60 field.not-allowed"] : [],
    );
    expect(findings.filter((each) => /version-ended/.test(each))).toHaveLength(version === "2.1.0" ? 1 : 0);
    expect([code, played.length], stderr).toEqual([0, 62]);
    expect(played.filter(({ outcomeChecked }) => !outcomeChecked).map(({ id }) => id)).toEqual([
      "EMV-01",
      "EMV-02",
      "EMV-03",
      "EMV-04",
      "EMV-61",
    ]);
    const { exchanges } = await pit.tester(report.run).attempt("EMV-71");
    expect(JSON.stringify(exchanges)).toContain(`\\"messageVersion\\":\\"${version}\\"`);
  },
);
