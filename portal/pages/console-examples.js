// The ready requests of the SOAP console.

import { SESSION } from "../api/soap.js";
import { escape, indent } from "../lib/xml.js";

/**
 * @typedef {object} Example
 * @property {string} title
 * @property {string} about
 * @property {(id: string) => string} query takes the id of an item, as XML
 */

/** @type {(type: string, content?: string) => string} */
const next = (type, content) =>
  `<Next_query xsi:type="${type}"${content ? `>${content}</Next_query>` : "/>"}`;

/** @type {(id: string, below: string) => string} */
const fromItem = (id, below) => `<query xsi:type="svc:Item_query">${below}<Id>${id}</Id></query>`;

/** @type {(id: string, below: string) => string} */
const fromDefinition = (id, below) =>
  fromItem(id, next("svc:Item_version_query", next("svc:Design_discipline_item_definition_query", below)));

const ALL_LEVELS = "<Maximum_recursion_number>-1</Maximum_recursion_number>";

/** @type {[name: string, example: Example][]} */
export const EXAMPLES = [
  [
    "versions",
    {
      title: "Versions",
      about: "An item with all its versions. In the id, * matches any characters.",
      query: (id) => fromItem(id, next("svc:Item_version_query")),
    },
  ],
  [
    "structure",
    {
      title: "Structure",
      about: "All levels below an item, with quantities and placements.",
      query: (id) => fromDefinition(id, next("svc:Assembly_structure_query", ALL_LEVELS)),
    },
  ],
  [
    "where-used",
    {
      title: "Where used",
      about: "The assemblies that use an item, up to the top.",
      query: (id) => fromDefinition(id, next("svc:Item_use_query", ALL_LEVELS)),
    },
  ],
  [
    "properties",
    {
      title: "Properties",
      about: "The property values of an item, with their units.",
      query: (id) =>
        fromDefinition(id, next("svc:Simple_property_query") + next("svc:Associated_property_query")),
    },
  ],
  [
    "changes",
    {
      title: "Changes",
      about: "The requests, orders and activities that concern an item.",
      query: (id) => fromItem(id, next("ext:Change_management_query")),
    },
  ],
  [
    "xpath",
    {
      title: "XPath",
      about:
        "Any XPath 1.0 expression over the whole store. This one finds the first ten items with several versions.",
      query: () =>
        '<query xsi:type="svc:X_path"><Expression>/PLM_container/Item[Item_version[2]][position() &lt;= 10]</Expression></query>',
    },
  ],
];

/**
 * @param {Example} example
 * @param {string} id
 */
export function envelope(example, id) {
  return `<soap:Envelope
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xmlns:svc="http://www.omg.org/PLMServices1.0/Services"
    xmlns:ext="urn:plm-services:ext:1">
  <soap:Header>
    ${SESSION}
  </soap:Header>
  <soap:Body>
    <op:query xmlns:op="http://omg.org/PLMServices1-0/PLM_connection#query">
${indent(example.query(escape(id))).replace(/^/gm, "      ")}
    </op:query>
  </soap:Body>
</soap:Envelope>`;
}
