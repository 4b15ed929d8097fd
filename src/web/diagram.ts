import { isError, shorten } from "../common/finding.js";
import type { Exchange, Party } from "../log/model.js";

const PARTIES: Party[] = ["MPI", "3DS Server", "DS", "Browser", "SDK", "ACS", "AHS", "Acquirer"];
const WIDTH = 720;
const FIRST_LANE = 120;
const WIDEST_GAP = 275;
const TOP = 62;
const ROW = 32;
const MOST_ARROWS = 40;

interface Arrow {
  from: Party;
  to: Party;
  label: string;
  at: number | undefined;
  kind: "plain" | "failed" | "deliberate" | "unseen";
}

function arrowsOf(exchange: Exchange): [Arrow, ...Arrow[]] {
  const { from, to, at, durationMs, request, response, forwardedTo, deliberate } = exchange;
  // Where the simulator calls, the response is judged; otherwise the request is.
  const ours = deliberate ? "deliberate" : "plain";
  const theirs = exchange.findings.some(isError) ? "failed" : "plain";
  // A call that the simulator makes is logged with its whole URL, and one that it takes with a path.
  const isOurRequest = from === "DS" || (to === "ACS" && (!response || URL.canParse(exchange.url)));
  const arrows: [Arrow, ...Arrow[]] = [{ from, to, label: request.name, at, kind: isOurRequest ? ours : theirs }];
  if (durationMs === undefined && !response) return arrows;
  const label = response?.name ?? "no answer";
  arrows.push({ from: to, to: from, label, at: at + (durationMs ?? 0), kind: isOurRequest ? theirs : ours });
  if (forwardedTo) arrows.push({ from, to: forwardedTo, label, at: undefined, kind: "unseen" });
  return arrows;
}

/** An exchange that begins before another has its answer, as an RReq does in a challenge, is drawn inside that one. */
function inOrder(exchanges: Exchange[]): Arrow[] {
  const arrows: Arrow[] = [];
  const unanswered: Arrow[][] = [];
  const answerUpTo = (time: number): void => {
    while (unanswered.length > 0 && (unanswered.at(-1)?.[0]?.at ?? 0) <= time) arrows.push(...(unanswered.pop() ?? []));
  };
  for (const exchange of exchanges.toSorted((one, other) => one.at - other.at)) {
    answerUpTo(exchange.at);
    const [request, ...answer] = arrowsOf(exchange);
    arrows.push(request);
    unanswered.push(answer);
  }
  answerUpTo(Number.POSITIVE_INFINITY);
  return arrows;
}

export function showDuration(milliseconds: number): string {
  return milliseconds < 1000 ? `${milliseconds} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
}

/** Where to draw a sequence diagram of an attempt's exchanges. */
export function layOutDiagram(exchanges: Exchange[]): object {
  const parties = PARTIES.filter((party) =>
    exchanges.some(({ from, to, forwardedTo }) => [from, to, forwardedTo].includes(party)),
  );
  const gap = Math.min(WIDEST_GAP, (WIDTH - FIRST_LANE - 50) / (parties.length - 1));
  const xOf = (party: Party): number => Math.round(FIRST_LANE + parties.indexOf(party) * gap);
  const start = Math.min(...exchanges.map(({ at }) => at));
  let latest = start;
  const arrows = inOrder(exchanges)
    .slice(0, MOST_ARROWS)
    .map(({ from, to, label, at, kind }, row) => {
      latest = Math.max(latest, at ?? 0);
      const time = at === undefined ? "" : `+${showDuration(latest - start)}`;
      return {
        x1: xOf(from),
        x2: xOf(to),
        y: TOP + row * ROW,
        label: shorten(label, 24),
        description: `${from} to ${to}: ${label}`,
        time,
        kind,
      };
    });
  return {
    width: WIDTH,
    height: TOP + arrows.length * ROW - 12,
    lanes: parties.map((name) => ({ name, x: xOf(name) })),
    arrows,
  };
}
