// The names under which the judge and the API import a driver's report.

export type { DriverReport as Ending } from "./driver-report.js";
export * from "./driver-report.js";
