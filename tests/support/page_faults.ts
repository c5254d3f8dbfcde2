// What no page may have: a serious finding of axe, a missing heading, or too much width for a phone.
const PHONE = { width: 360, height: 740 };

export async function faultsOf(page) {
  const faults = [];
  await page.audit("main").catch((error) =>
    faults.push(error.actual ?? error.stack)
  );
  const headings = await page.getByRole("heading", { level: 1 }).count();
  if (headings !== 1) faults.push(`has ${headings} main headings`);
  const size = page.viewportSize();
  await page.setViewportSize(PHONE);
  // A table may scroll within itself; the page may not.
  const excess = await page.locator("html, main").evaluateAll((boxes) =>
    Math.max(...boxes.map((box) => box.scrollWidth - box.clientWidth))
  );
  if (excess > 0) faults.push(`scrolls sideways by ${excess}px`);
  await page.setViewportSize(size);
  return faults.flat();
}

/** Opens a page without loading the console again, and gives its faults. */
export async function faultsAt(page, path) {
  await page.evaluate(async (path) => {
    history.pushState({}, "", new URL(path, document.baseURI));
    dispatchEvent(new PopStateEvent("popstate"));
    await new Promise(requestAnimationFrame);
  }, path);
  // Some pages wait for this machine's package manager.
  await page.waitForFunction(
    () =>
      document.querySelector("main :is(h1, h2)") &&
      !document.querySelector("main .loading"),
    undefined,
    { timeout: 90_000 },
  );
  return (await faultsOf(page)).map((fault) => `${path}: ${fault}`);
}
