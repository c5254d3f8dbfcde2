// The entry of a bundle of its own, which only a page with a timeline loads.
export { default } from "uplot";
