// From the spawn to the first HTTP 200.
import { alternate, hold, ratios, show } from "../figures.js";
import { newFolder, startMountebank, startPit } from "../servers.js";
import { SIZES } from "../sizes.js";

async function timeOf(starting) {
  const { startMs, stop } = await starting;
  await stop();
  return startMs;
}

export async function measureStart() {
  const folder = newFolder();
  const measures = { pit: () => timeOf(startPit([], folder)), mountebank: () => timeOf(startMountebank()) };
  // This makes the certificates and the log, and brings both programs into the file cache.
  await alternate(1, measures);
  const times = await alternate(SIZES.starts, measures);
  const { first } = await alternate(Math.min(3, SIZES.starts), {
    first: () => timeOf(startPit(["--certs-dir", newFolder()])),
  });
  show("Start, ms", times.pit);
  show("Start, ms, mountebank", times.mountebank);
  show("Start, against mountebank", ratios(times.pit, times.mountebank));
  hold("First start, which makes the certificates, ms", first, "at most", 5000);
}
