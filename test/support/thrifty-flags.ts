/** Keeps the frame and its process from one page to the next, and the network in the main process, to save CPU time. */
export const THRIFTY_FLAGS = [
  "--enable-features=RenderDocument:level/crashed-frame,NetworkServiceInProcess2",
  "--in-process-gpu",
  "--process-per-site",
  "--renderer-process-limit=1",
];
