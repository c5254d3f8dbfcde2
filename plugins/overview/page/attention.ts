// What this plugin adds to the slot `attention`. Each part is drawn, and waited for, by itself.
import {
  type Item,
  type Node,
  type ResourceStack,
  type TaskManagerExtension,
  ui,
} from "@tickbird/sdk";
import { CERTIFICATES } from "../category/certificate.ts";
import { HOST } from "../category/host.ts";
import { listing, MOUNTS, UNITS, UPGRADES } from "./neighbours.ts";
import { timeText } from "./words.ts";

const NEARLY_FULL = 90;
const FULL = 97;
/** More of one kind than this are summed up. */
const MAX_CARDS = 4;
const DAY_MS = 24 * 60 * 60 * 1000;

type Cards = (items: readonly Item[], resources: ResourceStack) => Node[];

function attention(
  category: string,
  { unchecked, cards }: { unchecked: string; cards: Cards },
): TaskManagerExtension {
  return {
    async renderPage(context) {
      const { resources } = context;
      const { items, reason } = await listing(context, category);
      return reason
        ? ui.text(resources.format(unchecked, reason), { tone: "neutral" })
        : ui.stack(...cards(items, resources));
    },
  };
}

function capped(cards: Node[], rest: (count: number) => Node): Node[] {
  if (cards.length <= MAX_CARDS) return cards;
  return [...cards.slice(0, MAX_CARDS - 1), rest(cards.length - MAX_CARDS + 1)];
}

export const ServiceAttention = attention(UNITS, {
  unchecked: "Attention.servicesUnchecked",
  cards(units, resources) {
    const look = { icon: "tickbird.icon.circle-x", tone: "danger" } as const;
    const cards = units.filter(({ attrs }) => attrs.activeState === "failed")
      .map(({ selector, attrs }) =>
        ui.card({
          ...look,
          title: resources.format("Attention.failed", selector),
          detail: attrs.description?.toString(),
          target: `item.${UNITS}/${selector}`,
        })
      );
    return capped(
      cards,
      (count) =>
        ui.card({
          ...look,
          title: resources.format("Attention.moreFailed", count),
          target: `table.${UNITS}/failed`,
        }),
    );
  },
});

interface Trouble {
  readonly percent: number;
  readonly title: string;
  readonly detail?: string;
}

/** The worst that can be said of a mount. A share that does not answer counts as full. */
function troubleOf(
  { selector, attrs }: Item,
  resources: ResourceStack,
): Trouble {
  const { answering, source, size = 0, used = 0, inodes, inodesUsed } = attrs;
  if (answering === false) {
    return {
      percent: 100,
      title: resources.format("Attention.silent", selector),
      detail: [source, attrs.fault].filter(Boolean).join(": ") || undefined,
    };
  }
  // An image, such as a snap's, is read-only and always full.
  if (attrs.readOnly) return { percent: 0, title: selector };
  const percent = Number(attrs.percent ?? 0);
  const ofInodes = inodes
    ? Math.floor(100 * Number(inodesUsed) / Number(inodes))
    : 0;
  if (ofInodes > percent) {
    return {
      percent: ofInodes,
      title: resources.format("Attention.inodes", selector, ofInodes),
      detail: resources.format(
        "Attention.inodesDetail",
        Number(inodes) - Number(inodesUsed),
      ),
    };
  }
  return {
    percent,
    title: resources.format("Attention.full", selector, percent),
    detail: resources.format("Size.used", used, size),
  };
}

export const DiskAttention = attention(MOUNTS, {
  unchecked: "Attention.disksUnchecked",
  cards(mounts, resources) {
    const icon = "tickbird.icon.hard-drive";
    const cards = mounts.filter(({ attrs }) => !attrs.sameAs)
      .map((mount) => ({
        ...troubleOf(mount, resources),
        path: mount.selector,
      }))
      .filter(({ percent }) => percent >= NEARLY_FULL)
      .sort((a, b) => b.percent - a.percent)
      .map(({ percent, path, ...words }) =>
        ui.card({
          ...words,
          icon,
          tone: percent >= FULL ? "danger" : "warning",
          target: `item.${MOUNTS}/${path}`,
        })
      );
    return capped(
      cards,
      (count) =>
        ui.card({
          icon,
          tone: "warning",
          title: resources.format("Attention.moreFull", count),
          target: `table.${MOUNTS}`,
        }),
    );
  },
});

export const UpdateAttention = attention(UPGRADES, {
  unchecked: "Attention.updatesUnchecked",
  cards([first, ...others], resources) {
    if (!first) return [];
    const security = [first, ...others].filter(({ attrs }) =>
      attrs.security
    ).length;
    return [ui.card({
      icon: security ? "tickbird.icon.shield-alert" : "tickbird.icon.package",
      tone: security ? "warning" : "accent",
      title: resources.format("Attention.updates", others.length + 1),
      detail: resources.format("Attention.security", security),
      target: others.length > 0
        ? `table.${UPGRADES}`
        : `item.${UPGRADES}/${first.selector}`,
    })];
  },
});

export const HostAttention = attention(HOST.category, {
  unchecked: "Attention.hostUnchecked",
  cards([host], resources) {
    const { scheduled, scheduledAt, rebootRequired, rebootPackages, timeZone } =
      host?.attrs ?? {};
    const cards: Node[] = [];
    if (scheduled) {
      cards.push(ui.card({
        icon: "tickbird.icon.timer",
        tone: "warning",
        title: resources.getString(`Attention.scheduled.${scheduled}`),
        detail: timeText(scheduledAt, { zone: timeZone, resources }),
        target: "task.CancelShutdownTask",
      }));
    }
    if (rebootRequired) {
      cards.push(ui.card({
        icon: "tickbird.icon.rotate-cw",
        tone: "warning",
        title: resources.getString("Attention.reboot"),
        detail: rebootPackages
          ? resources.format("Attention.rebootFor", rebootPackages)
          : undefined,
        target: `item.${HOST.category}/${HOST.selector}`,
      }));
    }
    return cards;
  },
});

export const CertificateAttention = attention(CERTIFICATES, {
  unchecked: "Attention.certificateUnchecked",
  cards([certificate], resources) {
    if (!certificate) return [];
    const { stage, validTo, file, isOwn, fault } = certificate.attrs;
    const look = {
      icon: "tickbird.icon.shield-alert",
      target: `item.${CERTIFICATES}/${certificate.selector}`,
    } as const;
    const cards: Node[] = [];
    if (stage !== "valid") {
      const days = Math.round((Date.parse(`${validTo}`) - Date.now()) / DAY_MS);
      const mend = stage === "early" ? "clock" : isOwn ? "restart" : "renew";
      cards.push(ui.card({
        ...look,
        tone: stage === "nearEnd" ? "warning" : "danger",
        title: resources.format(`Attention.certificate.${stage}`, days),
        detail: resources.format(`Attention.certificate.${mend}`, `${file}`),
      }));
    }
    if (fault) {
      cards.push(ui.card({
        ...look,
        tone: "warning",
        title: resources.getString("Attention.certificate.fault"),
        detail: `${fault}`,
      }));
    }
    return cards;
  },
});
