import type { BrowserContext, Request, Response } from "playwright-core";

/** The kinds of request that a page waits for. */
const AWAITED = ["document", "xhr", "fetch"];
const MOST_REQUESTS = 1000;

export interface SentRequest {
  url: string;
  body: string;
  isPage: boolean;
}

/** What passes through the browser in one case. */
export class Traffic {
  sent: SentRequest[] = [];
  /** How many of the requests that a page waits for have ended. */
  ended = 0;
  private readonly pending = new Set<Request>();
  /** Headers and text of the answers, where they are kept. */
  private answers: Promise<{ url: string; text: string }>[] | undefined;

  constructor(context: BrowserContext) {
    const end = (request: Request): void => {
      if (this.pending.delete(request)) this.ended++;
    };
    context.on("request", (request) => {
      if (AWAITED.includes(request.resourceType())) this.pending.add(request);
      if (this.sent.length < MOST_REQUESTS)
        this.sent.push({ url: request.url(), body: request.postData() ?? "", isPage: request.isNavigationRequest() });
    });
    context.on("requestfinished", end).on("requestfailed", end);
    context.on("response", (response) => {
      if (this.answers && this.answers.length < MOST_REQUESTS) this.answers.push(textOf(response));
    });
  }

  get isBusy(): boolean {
    return this.pending.size > 0;
  }

  get isLoadingPage(): boolean {
    return [...this.pending].some((request) => request.isNavigationRequest());
  }

  begin(keepsResponses: boolean): void {
    this.sent = [];
    this.pending.clear();
    this.answers = keepsResponses ? [] : undefined;
  }

  received(): Promise<{ url: string; text: string }[]> {
    return Promise.all(this.answers ?? []);
  }
}

const BODY_WAIT = 5000;

/** The browser drops a body when its page goes, and a stream never ends. */
async function textOf(response: Response): Promise<{ url: string; text: string }> {
  const isText = [...AWAITED, "script"].includes(response.request().resourceType());
  const parts = [
    response.allHeaders().then((headers) => Object.values(headers).join("\n ")),
    isText ? response.text() : "",
  ];
  const late = new Promise<string>((resolve) => setTimeout(resolve, BODY_WAIT, "").unref());
  const texts = await Promise.all(parts.map((part) => Promise.race([part, late]).catch(() => "")));
  return { url: response.url(), text: texts.join("\n ") };
}
