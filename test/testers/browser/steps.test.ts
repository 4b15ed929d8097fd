import { afterAll, beforeAll, expect, test } from "vitest";
import { launchChromium } from "../../../dist/testers/browser/chromium.js";
import { playSteps, until } from "../../../dist/testers/browser/steps.js";

let browser;
let page;
beforeAll(async () => {
  browser = await launchChromium();
  page = await browser.newPage();
});
afterAll(() => browser.close());

const play = (steps, more) => playSteps(page, steps, { place: "steps", values: {}, seconds: 60, ...more });

test("each verb acts in whichever frame shows its element, and optional steps give way", async () => {
  const form = `<input id=a><select id=b><option>x<option value=y>Why</select><input id=c type=checkbox>
    <input id=d onkeydown='this.value=event.key'><button onclick='this.id=a.value'>Go</button>`;
  await page.setContent(`<iframe srcdoc="${form}"></iframe>`);
  const steps = [
    { click: "#banner", optional: true },
    { click: "#survey", optional: true },
    { fill: "#a", value: "{one}-{two}" },
    { select: "#b", value: "Why" },
    { check: "#c" },
    { press: "#d", value: "Enter" },
    { click: "button" },
    { wait: "#{one}-later" },
  ];
  expect(await play(steps, { values: { one: "now", two: async () => "later" } })).toBe(true);
  expect(await page.frames()[1].evaluate("[b.value, c.checked, d.value]")).toEqual(["y", true, "Enter"]);
});

test("a step that cannot be played is named by its place and selector, and never by its value", async () => {
  await expect(play([{ fill: "#nope", value: "secret" }], { seconds: 0.1 })).rejects.toMatchObject({
    reason: "not-found",
    message: 'The step "#nope" (steps[0]) matched nothing in 0.1 s.',
  });
  await expect(play([{ click: "[[" }])).rejects.toMatchObject({ reason: "invalid" });
  expect(await play([{ click: "#nope" }], { isOver: () => true })).toBe(false);
});

test("a stall of our own is not counted against the page", async () => {
  let looks = 0;
  const stallOnce = () => {
    if (++looks === 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);
    return looks === 3;
  };
  expect(await until(1, stallOnce)).toBe(true);
});
