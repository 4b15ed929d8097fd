import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { http } from "../../support/client.js";
import { serve } from "../../support/command.js";
import { EmvTester } from "../../support/three-ds-server.js";

test.runIf(process.platform === "linux")(
  "40 large PRes at once stay under 400 MB, and /healthz answers meanwhile",
  async () => {
    const server = await serve();
    onTestFinished(() => server.stop());
    const load = async (_, index) => {
      const headers = index % 4 === 0 ? { "accept-encoding": "gzip" } : {};
      const { bytes } = await new EmvTester(server.url).preq(
        { messageVersion: "2.3.1" },
        { query: "?ranges=large", headers },
      );
      return index < 2 ? JSON.parse(index === 0 ? gunzipSync(bytes) : bytes).cardRangeData.length : bytes.length;
    };
    const loads = Promise.all(Array.from({ length: 40 }, load));
    expect((await http(`${server.url}/healthz`)).status).toBe(200);
    expect(Math.min(...(await loads))).toBeGreaterThan(50_000);
    const peakKilobytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, "utf8"))[1]);
    expect(peakKilobytes).toBeLessThan(400_000);
  },
);
