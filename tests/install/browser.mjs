// Prints the first console line of ./index.html in headless Chromium.
import process from "node:process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const browser = await chromium.launch({ executablePath: process.argv[2] });
try {
  const page = await browser.newPage();
  page.on("pageerror", console.error);
  const [message] = await Promise.all([
    page.waitForEvent("console"),
    page.goto(pathToFileURL("index.html").href),
  ]);
  console.log(message.text());
} finally {
  await browser.close();
}
