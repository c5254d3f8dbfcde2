// Works a page with the keyboard and nothing else.
import { Buffer } from "node:buffer";
import { assert, until } from "./runner.ts";

const MAX_PRESSES = 80;

export const hasFocus = (target) =>
  target.evaluate((element) => element === document.activeElement);

export function keysOf(page) {
  const { keyboard } = page;

  async function pressUntil(key, reached) {
    for (let presses = 0; !await reached(); presses++) {
      assert.ok(presses < MAX_PRESSES, `${key} never leads there: ${reached}`);
      await keyboard.press(key);
    }
  }

  /** Goes forwards or backwards, as a person would. The target must then be plain to see. */
  async function tabTo(target) {
    const isEarlier = await target.evaluate((element) =>
      element.compareDocumentPosition(document.activeElement) &
      Node.DOCUMENT_POSITION_FOLLOWING
    );
    await pressUntil(isEarlier ? "Shift+Tab" : "Tab", () => hasFocus(target));
    await until(() =>
      target.evaluate((element) => {
        const { left, top, height } = element.getBoundingClientRect();
        const ringed = [element, element.closest(".control") ?? element]
          .some((box) => getComputedStyle(box).outlineStyle !== "none");
        return ringed &&
          element.contains(
            document.elementFromPoint(left + 8, top + height / 2),
          );
      })
    );
  }

  async function press(target) {
    await tabTo(target);
    await keyboard.press("Enter");
  }

  async function arrowTo(option) {
    await pressUntil(
      "ArrowDown",
      async () => await option.getAttribute("aria-selected") === "true",
    );
    await keyboard.press("Enter");
  }

  /** Types into the picker that has the focus, and takes the first suggestion that has the text. */
  async function pick(text) {
    await keyboard.type(text);
    const options = page.getByRole("listbox").getByRole("option");
    await options.filter({ hasText: text }).first().waitFor();
    await arrowTo(options.filter({ hasText: text }).first());
  }

  const fillers = {
    checkbox: () => keyboard.press("Space"),
    combobox: pick,
    "select-one": (label, input) =>
      pressUntil(
        "ArrowDown",
        async () =>
          (await input.evaluate((box) => box.selectedOptions[0].text))
            .includes(label),
      ),
    date: (digits) => keyboard.type(digits),
    async file(text) {
      const opened = page.waitForEvent("filechooser");
      await keyboard.press("Space");
      const buffer = Buffer.from(text);
      await (await opened).setFiles({
        name: "a.csv",
        mimeType: "text/csv",
        buffer,
      });
    },
    async text(text) {
      await keyboard.press("Control+a");
      await keyboard.type(text);
    },
  };

  return {
    tabTo,
    press,
    pick,
    /** Opens a Task from Ctrl-K. */
    async find({ shortName, name }) {
      await keyboard.press("Control+k");
      const dialog = page.getByRole("dialog");
      await until(() => hasFocus(dialog.getByRole("combobox")));
      await keyboard.insertText(shortName);
      await dialog.locator("[aria-busy=false]").waitFor();
      await arrowTo(dialog.locator(`[href$="${name}"]`));
      // Until the dialog has gone, a Form in view is that of the page before.
      await dialog.waitFor({ state: "detached" });
      await page.waitForURL((url) => url.pathname.endsWith(name));
      await page.locator("main form").waitFor();
    },
    /** `values` go by label. A section that hides an input is opened first. */
    async fill(values) {
      for (const [label, value] of Object.entries(values)) {
        const input = page.locator("main").getByLabel(label, { exact: true });
        await input.waitFor({ state: "attached" });
        if (!await input.isVisible()) {
          await press(
            page.locator("details", { has: page.field(label) }).locator(
              "summary",
            ),
          );
        }
        await tabTo(input);
        const kind = await input.evaluate((box) => box.role ?? box.type);
        await (fillers[kind] ?? fillers.text)(value, input);
      }
    },
  };
}
