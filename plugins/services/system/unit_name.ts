const TYPES =
  /\.(service|socket|timer|target|path|mount|automount|swap|device|slice|scope)$/;

/** As for systemctl, a name without a type is a service's. */
export function fullName(name: string): string {
  return TYPES.test(name) ? name : `${name}.service`;
}

export function isUnitName(name: string): boolean {
  return /^(?!@|-[^.])[\w:.@\\-]{1,255}$/.test(name) && name.search(TYPES) > 0;
}

export function typeOf(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

/** Such as `getty@.service`, which only runs as an instance like `getty@tty1.service`. */
export function isTemplate(name: string): boolean {
  return /^[^@]+@\.\w+$/.test(name);
}

/** The template of an instance. Any other name stays as it is. */
export function templateOf(name: string): string {
  return name.replace(/@.*(?=\.\w+$)/, "@");
}

export function instanceOf(template: string, instance: string): string {
  return template.replace("@.", () => `@${instance}.`);
}

/** The last part of a unit's D-Bus path. */
export function busLabelOf(name: string): string {
  return name.replace(
    /^\d|[^A-Za-z\d]/g,
    (character) => `_${character.charCodeAt(0).toString(16)}`,
  );
}
