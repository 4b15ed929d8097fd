import type { BrowserContext, Frame, Request } from "playwright-core";

const RESULT_FIELD = /(^|&)(PaRes|cres)=/;
const SESSION_DATA = "threeDSSessionData";
/** The hidden frame into which the ACS's page makes the first of two posts. */
const FIRST_OF_TWO = "first-post";

/** Whether the request brings the ACS's answer back to the shop. */
export const isReturn = (request: Request): boolean =>
  request.isNavigationRequest() && RESULT_FIELD.test(request.postData() ?? "");

/** The posts with which the browser brings the ACS's answer back to the shop. */
export class ReturnPosts {
  private readonly posts: Request[] = [];
  /** The cookies that the shop had set and that did not come with the first post. */
  lostCookies: Promise<string[]> = Promise.resolve([]);
  /** As the shop sent it with its CReq. */
  private sessionData: string | null = null;

  constructor(private readonly context: BrowserContext) {
    context.on("request", (request) => {
      const body = request.isNavigationRequest() ? (request.postData() ?? "") : "";
      if (/(^|&)creq=/.test(body)) this.sessionData = new URLSearchParams(body).get(SESSION_DATA);
      if (!isReturn(request)) return;
      if (this.posts.push(request) === 1) this.lostCookies = this.missingFrom(request).catch(() => []);
    });
  }

  get count(): number {
    return this.posts.length;
  }

  get first(): Request | undefined {
    return this.posts[0];
  }

  /** Whether our page meant to post twice, and the shop's answer to the first post took the page away. */
  get isSecondPostMissing(): boolean {
    return this.posts.length === 1 && this.posts[0]?.frame().name() === FIRST_OF_TWO;
  }

  /** Posts the first again from a page of the shop, so that its cookies go along, and with the shop's own session data. */
  async repeatFrom(frame: Frame): Promise<void> {
    const [first] = this.posts;
    if (!first) return;
    const fields = new URLSearchParams(first.postData() ?? "");
    if (this.sessionData === null) fields.delete(SESSION_DATA);
    else fields.set(SESSION_DATA, this.sessionData);
    await frame.evaluate(
      ({ action, fields }) => {
        const form = Object.assign(document.createElement("form"), { method: "post", action });
        for (const [name, value] of fields)
          form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
        document.body.appendChild(form).submit();
      },
      { action: first.url(), fields: [...fields] },
    );
  }

  private async missingFrom(request: Request): Promise<string[]> {
    const held = await this.context.cookies(request.url());
    const sent = ((await request.headerValue("cookie")) ?? "").split("; ").map((pair) => pair.split("=")[0]);
    return held.map(({ name }) => name).filter((name) => !sent.includes(name));
  }
}
