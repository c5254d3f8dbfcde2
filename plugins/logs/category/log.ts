import { pagedCategory } from "@tickbird/sdk";
import {
  bootChoices,
  readEntry,
  readPage,
  unitChoices,
} from "../journal/journalctl.ts";
import { PRIORITIES } from "../journal/selection.ts";

export const LogCategory = pagedCategory({
  filters: {
    unit: {
      type: "text",
      choices: unitChoices,
      parent: "tickbird.services.category.UnitCategory",
    },
    priority: {
      type: "choice",
      choices: () => PRIORITIES.map((_, level) => `${level}`),
    },
    boot: { type: "choice", choices: bootChoices },
    since: { type: "time" },
    until: { type: "time" },
  },
  follow: "arrivals",
  everySeconds: 1,
  page: readPage,
  find: readEntry,
});
