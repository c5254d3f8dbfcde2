// A simulated cluster. Nothing here is real: a timer moves its resources from state to state.
import {
  category,
  type CategoryWriter,
  type Item,
  type Sequence,
  writeSequence,
} from "@tickbird/sdk";

const CLUSTER = "savanna";
const TICK_MS = 2000;
const MEMBERS: Sequence = { count: "NUM_RESOURCES", prefix: "RESOURCE" };

/** Each group's resources, with their types. */
const GROUPS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  web: {
    "web-address": "Address",
    "web-volume": "Volume",
    "web-server": "Service",
  },
  mail: {
    "mail-address": "Address",
    "mail-spool": "Volume",
    "mail-server": "Service",
  },
};

/** The states that a service goes round, one a tick. */
const CYCLE = [
  "ONLINE",
  "ONLINE",
  "OFFLINE_PENDING",
  "OFFLINE",
  "ERROR",
  "ONLINE_PENDING",
];
/** From worst to best. */
export const STATES = [
  "ERROR",
  "OFFLINE_PENDING",
  "ONLINE_PENDING",
  "OFFLINE",
  "ONLINE",
];

function resourcesAt(tick: number): Item[] {
  return Object.entries(GROUPS).flatMap(([group, members], index) =>
    Object.entries(members).map(([name, type], place) => {
      const status = type === "Service"
        ? CYCLE[(tick + 3 * index) % CYCLE.length]
        : "ONLINE";
      const load = status === "ONLINE"
        ? (Math.sin(tick / 3 + place + 2 * index) + 1.2) / 2.4
        : undefined;
      // Beyond 2^53, so only a bigint holds it.
      const serial = 2n ** 62n + BigInt(10 * index + place);
      return {
        selector: name,
        attrs: {
          name,
          type,
          group,
          status,
          load,
          serial,
          critical: type !== "Volume",
        },
      };
    })
  );
}

/** Reports its own changes. The Category's Attribute `tick` counts them. */
export const ResourceCategory = category({
  monitor(_, writer, signal) {
    let tick = 0;
    resourcesAt(tick).forEach(writer.addItem);
    writer.setAttrs({ tick });
    writer.endExists();
    const timer = setInterval(() =>
      writer.batch(() => {
        resourcesAt(++tick).forEach(writer.changeItem);
        writer.setAttrs({ tick });
      }), TICK_MS);
    signal.addEventListener("abort", () => clearInterval(timer));
  },
});

function reportGroups(
  unwell: ReadonlyMap<string, Item>,
  report: CategoryWriter["addItem"],
): void {
  for (const [name, members] of Object.entries(GROUPS)) {
    const states = Object.keys(members).map((member) =>
      unwell.get(member)?.attrs.status
    );
    const status = STATES.find((state) => states.includes(state)) ?? "ONLINE";
    report({
      selector: name,
      attrs: {
        name,
        status,
        cluster: CLUSTER,
        ...writeSequence(MEMBERS, Object.keys(members)),
      },
    });
  }
}

/** Listens to another Category: a group is in the worst state that any of its resources is in. */
export const ResourceGroupCategory = category({
  monitor({ categories }, writer, signal) {
    const unwell = new Map<string, Item>();
    let exists = false;
    const update = (): void => {
      if (exists) writer.batch(() => reportGroups(unwell, writer.changeItem));
    };
    const note = (item: Item): void => {
      unwell.set(item.selector, item);
      update();
    };
    categories.listen("ResourceCategory", {
      itemAdded: note,
      itemChanged: note,
      itemRemoved({ selector }) {
        unwell.delete(selector);
        update();
      },
      endExists() {
        reportGroups(unwell, writer.addItem);
        exists = true;
        writer.endExists();
      },
    }, { signal, filter: ({ attrs }) => attrs.status !== "ONLINE" });
  },
  associations: { ResourceCategory: { parentLists: MEMBERS } },
});

export const ClusterCategory = category({
  load: () => [{
    selector: CLUSTER,
    attrs: { name: CLUSTER, status: "ACTIVE", region: "east" },
  }],
  associations: {
    ResourceGroupCategory: { childNames: "cluster" },
    ResourceCategory: {
      test: (_, resource) => resource.attrs.critical === true,
    },
  },
});

/** It has no resource file, so its table and view are the no-code ones. */
export const PolicyCategory = category({
  load: () => [
    {
      selector: "in-order",
      attrs: { region: "east", attempts: 3, failBack: true },
    },
    {
      selector: "round-robin",
      attrs: { region: "east", attempts: 1, failBack: false },
    },
    {
      selector: "elsewhere",
      attrs: { region: "west", attempts: 5, failBack: false },
    },
  ],
});
