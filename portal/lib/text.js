// How values are worded.

/** @import { Amount, Ref } from "../api/types.js" */

/** @type {Record<string, string | undefined>} */
const SYMBOLS = { millimetre: "mm", centimetre: "cm", metre: "m", gram: "g", kilogram: "kg", litre: "l" };
const UNIT_AFTER_NUMBER = new RegExp(`(?<=\\d )(${Object.keys(SYMBOLS).join("|")})\\b`, "g");

/** Swedish writes dates as ISO 8601 does. */
const MOMENT = new Intl.DateTimeFormat("sv", {
  year: "numeric",
  month: "2-digit",
  day: "2-digit",
  hour: "2-digit",
  minute: "2-digit",
  timeZoneName: "short",
});

/**
 * @param {number} value
 * @param {string | null} [unit]
 */
export function measure(value, unit) {
  const number = value.toLocaleString("en", { maximumSignificantDigits: Number.isInteger(value) ? 21 : 6 });
  return unit ? `${number} ${SYMBOLS[unit] ?? unit}` : number;
}

/**
 * A text in which each unit after a number is a symbol.
 * @param {string} text
 */
export function withSymbols(text) {
  return text.replace(UNIT_AFTER_NUMBER, (unit) => SYMBOLS[unit] ?? unit);
}

/** @param {Amount} amount */
export function quantity({ quantity, unit }) {
  return measure(quantity, unit);
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function count(number, noun) {
  return `${measure(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {number} bytes */
export function fileSize(bytes) {
  const power = Math.min(Math.floor(Math.log10(bytes || 1) / 3), 3);
  return measure(Number((bytes / 1000 ** power).toFixed(1)), ["bytes", "kB", "MB", "GB"][power]);
}

/**
 * As the file states it, to the minute.
 * @param {string | null} date
 */
export function day(date) {
  return date?.slice(0, 16).replace("T", " ");
}

/**
 * A point in time, in the reader's zone and to the minute.
 * @param {string} time
 */
export function moment(time) {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? time : MOMENT.format(date);
}

/**
 * Names a state of the store. A day, or a time without a zone, is in UTC.
 * @param {string | undefined} as_of
 */
export function stateName(as_of) {
  if (!as_of) return "Now";
  if (/^\d+$/.test(as_of)) return `As of commit ${as_of}`;
  if (/^[\d-]+$/.test(as_of)) return `As of the end of ${as_of} UTC`;
  return `As of ${moment(/[T ][\d:.]+$/.test(as_of) ? `${as_of}Z` : as_of)}`;
}

/**
 * With a capital letter, unless it starts with something like the name of a file.
 * @param {string} text
 */
export function capital(text) {
  return text.replace(/^\p{Ll}(?=\p{Ll}*( |$))/u, (letter) => letter.toUpperCase());
}

/** @param {string} keyword such as `new-version` */
export function words(keyword) {
  return capital(keyword.replaceAll("-", " "));
}

/**
 * Real files leave out the id or the name, or state one as the other.
 * @param {Pick<Ref, "id" | "name">} object
 */
export function names({ id, name }) {
  return id && name && id !== name ? [id, name] : [id || name || "Unnamed"];
}

/** @param {Pick<Ref, "id" | "name">} object */
export function label(object) {
  return names(object).join(" ");
}
