/** Hides or shows a page's tab. Headless Chromium counts every tab as visible, so this tells the page itself. */
export function setVisible(page, isVisible) {
  return page.evaluate((isVisible) => {
    Object.defineProperty(document, "hidden", {
      value: !isVisible,
      configurable: true,
    });
    document.dispatchEvent(new Event("visibilitychange"));
  }, isVisible);
}
