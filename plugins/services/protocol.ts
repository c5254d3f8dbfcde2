// SysAdm's `sysadm/services`, which knows a service by its name without `.service`.
import {
  type Action,
  action,
  type Item,
  type TaskCall,
  z,
} from "@tickbird/sdk";
import { UNITS } from "./category/unit.ts";
import { fullName, isTemplate } from "./system/unit_name.ts";
import { isDown, isEnabled, isUp } from "./task/states.ts";

const Names = z.union([z.string(), z.array(z.string())])
  .transform((names) => [names].flat().flatMap((name) => name.split(",")))
  .pipe(z.array(z.string().trim().min(1)).min(1).max(1000));

/** The Task is given only the services that are not yet as they should be. */
function change(
  { summary, reply, already }: {
    summary: string;
    reply: string;
    already: (unit: Item) => boolean;
  },
): Action {
  return action({
    summary,
    input: z.object({ services: Names }),
    async handle({ services }, { categories }): Promise<TaskCall> {
      const operands: string[] = [];
      for (const name of services.map(fullName)) {
        const unit = await categories.findItem(UNITS, name);
        if (!unit || !already(unit)) operands.push(unit?.selector ?? name);
      }
      return {
        data: {},
        operands,
        nothingToDo: operands.length === 0,
        fields: { operands: "services" },
        reply: { [reply]: services },
      };
    },
  });
}

export const services: Readonly<Record<string, Action>> = {
  list_services: action({
    summary: "Lists the services.",
    input: z.object({}),
    async handle(_, { categories }) {
      const units = (await categories.list(UNITS)).filter((unit) =>
        unit.attrs.type === "service" && !isTemplate(unit.selector)
      );
      const entries = units.map((unit) => {
        const { selector: tag, attrs } = unit;
        const name = tag.replace(/\.service$/, "");
        return [name, {
          name,
          tag,
          description: attrs.description,
          path: attrs.path ?? "",
          is_enabled: `${`${attrs.fileState}`.startsWith("enabled")}`,
          is_running: `${isUp(unit)}`,
        }];
      });
      return { services: Object.fromEntries(entries) };
    },
  }),
  start: change({
    summary: "Starts services.",
    reply: "services_started",
    already: isUp,
  }),
  stop: change({
    summary: "Stops services.",
    reply: "services_stopped",
    already: (unit) => isDown(unit) && !isTemplate(unit.selector),
  }),
  restart: change({
    summary: "Restarts services.",
    reply: "services_restarted",
    already: () => false,
  }),
  enable: change({
    summary: "Makes services start at boot.",
    reply: "services_enabled",
    already: isEnabled,
  }),
  disable: change({
    summary: "Keeps services from starting at boot.",
    reply: "services_disabled",
    already: ({ attrs }) =>
      ["disabled", "masked"].includes(`${attrs.fileState}`),
  }),
};
