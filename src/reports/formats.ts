import { HTML_CONTENT_TYPE } from "../common/views.js";
import type { JudgedReport } from "../verdict/gate.js";
import { reportToHtml } from "./html.js";
import { reportToJunit } from "./junit.js";
import { reportToText } from "./text.js";

export const REPORT_FORMATS = {
  text: { contentType: "text/plain; charset=utf-8", write: reportToText },
  json: {
    contentType: "application/json; charset=utf-8",
    write: (report: JudgedReport): string => `${JSON.stringify(report, null, 2)}\n`,
  },
  junit: { contentType: "application/xml; charset=utf-8", write: reportToJunit },
  html: { contentType: HTML_CONTENT_TYPE, write: reportToHtml },
};

export type ReportFormat = keyof typeof REPORT_FORMATS;
export const REPORT_FORMAT_NAMES = Object.keys(REPORT_FORMATS) as ReportFormat[];
