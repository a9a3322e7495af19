// Prints what headless Chromium shows of ./race.html, in light and in dark.
import process from "node:process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** It runs in the page. `joined` is the text under each knot of the race. */
function look() {
  const { document, getComputedStyle } = globalThis;
  const joined = [...document.querySelectorAll("circle")].map((knot) => {
    const { x, y, width, height } = knot.getBoundingClientRect();
    return document.elementFromPoint(x + width / 2, y + height / 2).textContent;
  });
  return { joined, paper: getComputedStyle(document.body).backgroundColor };
}

const browser = await chromium.launch({ executablePath: process.argv[2] });
try {
  const seen = [];
  for (const colorScheme of ["light", "dark"]) {
    const page = await browser.newPage({
      colorScheme,
      viewport: { width: 1600, height: 1600 },
    });
    let requests = 0;
    page.on("request", () => requests++);
    await page.goto(pathToFileURL("race.html").href);
    seen.push({ ...await page.evaluate(look), requests });
  }
  console.log(JSON.stringify(seen));
} finally {
  await browser.close();
}
