// Keeps the shop open, for a browser: node examples/shop/server.js
import { loadRangesOnce, refreshRanges } from "./card-ranges.js";
import { settings } from "./settings.js";
import { openShop } from "./shop.js";

const DAY = 24 * 3600 * 1000;

await openShop(Number(process.env.PORT ?? 3000));
await loadRangesOnce();
setInterval(() => refreshRanges().catch(console.error), DAY);
console.log(`The example shop is open at ${settings.url}`);
