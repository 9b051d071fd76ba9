// Takes files and folders, dropped or chosen.

import { h } from "../lib/dom.js";
import { notice, toastError } from "./states.js";

/** @typedef {[path: string, file: File]} NamedFile */

/** @param {(files: NamedFile[]) => void} onFiles */
export function dropZone(onFiles) {
  const input = h("input", { type: "file", multiple: true, hidden: true });
  input.onchange = () => {
    onFiles([...(input.files ?? [])].map((file) => [file.name, file]));
    input.value = "";
  };
  const advice = "STEP Part 21, AP242 XML or a zip, with the files that they refer to.";
  const choose = h("button", { type: "button", onclick: () => input.click() }, "Choose files");
  const zone = h(
    "div",
    { class: "drop-zone" },
    notice("upload", "Drop files or a folder here", advice, choose),
    input,
  );
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const items = [...(event.dataTransfer?.items ?? [])];
    Promise.all(items.map(filesOf)).then((found) => onFiles(found.flat()), toastError);
  };
  return zone;
}

/**
 * @param {DataTransferItem} item
 * @returns {Promise<NamedFile[]>}
 */
async function filesOf(item) {
  const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
  if (entry?.isDirectory) return filesIn(entry);
  return file ? [[file.name, file]] : [];
}

/**
 * With their paths, which other files may refer to. Hidden ones are passed over.
 * @param {FileSystemEntry} folder
 */
async function filesIn(folder) {
  /** @type {NamedFile[]} */
  const found = [];
  const waiting = [folder];
  for (const entry of waiting) {
    if (entry.isFile) {
      const file = await new Promise((...settle) =>
        /** @type {FileSystemFileEntry} */ (entry).file(...settle),
      );
      found.push([entry.fullPath.slice(1), file]);
      continue;
    }
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    /** @type {FileSystemEntry[]} */
    let batch;
    do {
      batch = await new Promise((...settle) => reader.readEntries(...settle));
      waiting.push(...batch.filter(({ name }) => !name.startsWith(".")));
    } while (batch.length);
  }
  return found;
}
