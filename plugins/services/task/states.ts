// What can be done to a unit as it stands.
import type { Item } from "@tickbird/sdk";

export const isUp = ({ attrs }: Item): boolean =>
  attrs.activeState === "active" || attrs.activeState === "reloading";

export const isDown = ({ attrs }: Item): boolean =>
  attrs.activeState === "inactive" || attrs.activeState === "failed";

export const isMasked = ({ attrs }: Item): boolean =>
  attrs.loadState === "masked" || `${attrs.fileState}`.startsWith("masked");

export const isEnabled = ({ attrs }: Item): boolean =>
  attrs.fileState === "enabled";

export const mayStart = (item: Item): boolean =>
  item.attrs.canStart === true && !isMasked(item);

/** systemd cannot load its file. It then says that the unit cannot start, but not why. */
export const isBroken = ({ attrs }: Item): boolean =>
  attrs.loadState === "bad-setting" || attrs.loadState === "error";
