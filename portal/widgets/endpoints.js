// The URLs that programs start from.

import { apiUrl } from "../api/client.js";
import { h } from "../lib/dom.js";
import { facts } from "./layout.js";

const ENDPOINTS = [
  { name: "WSDL", path: "PLM_connection_factory?wsdl", isDocument: true },
  { name: "Log in (SOAP)", path: "PLM_connection_factory" },
  { name: "Query (SOAP)", path: "PLM_connection" },
  { name: "Extension WSDL", path: "PLM_extension?wsdl", isDocument: true },
  { name: "JSON API", path: apiUrl("openapi.json"), isDocument: true },
];

export function endpoints() {
  const list = facts(
    ENDPOINTS.map(({ name, path, isDocument }) => {
      const { href } = new URL(path, document.baseURI);
      return [name, h("code", {}, isDocument ? h("a", { href }, href) : href)];
    }),
  );
  list.className = "endpoints";
  return list;
}
