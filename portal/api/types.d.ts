// What the portal reads of the replies of /api/v1. The server's openapi.json describes them in full.

import type { Vector } from "../picture/space.js";

export interface Page<T> {
  items: T[];
  total: number;
}

export interface Me {
  has_users: boolean;
  authenticated: boolean;
  user: string | null;
  admin: boolean;
  rights: string[];
  projects: { name: string; rights: string[] }[];
  server_version: string;
  sign_on_url?: string;
}

export interface Ticket {
  id: string;
  signature: string;
  location: string;
  extension_location: string;
}

/** Any object, as people know it. */
export interface Ref {
  uid: string;
  kind: string;
  id: string;
  version?: string | null;
  name?: string | null;
  status?: string | null;
  description?: string | null;
}

export interface Match extends Ref {
  alias: string | null;
}

export interface Part extends Ref {
  item_uid: string;
  colour: string | null;
  has_children: boolean;
  has_parents: boolean;
  open_changes: number;
}

export interface PartDetails extends Part {
  owner: Ref | null;
  bounding_box: Bounds | null;
  partners: { organization: Ref; role: string; id: string; url: string }[];
}

export interface Version extends Part {
  latest: boolean;
  view: string | null;
}

export interface Amount {
  quantity: number;
  unit?: string | null;
}

export interface Usage extends Amount {
  uid: string;
  instance?: string | null;
  colour: string | null;
  open_changes: number;
  part: Part;
}

export interface Bounds {
  min: Vector;
  max: Vector;
}

export interface Scene {
  truncated: boolean;
  boxes: {
    part: Ref;
    path: string[];
    placement: { origin: Vector; axes: Vector[] };
    box: Bounds;
    colour: string | null;
    hidden: boolean;
  }[];
}

export interface Position extends Amount {
  parent: string | null;
  id: string;
  name: string;
  version: string;
  uid: string | null;
  instance: string | null;
  placement: { origin: Vector } | null;
}

export interface Difference {
  kind: string;
  old: Position | null;
  new: Position | null;
}

export interface Property {
  name: string;
  value: string;
  number: number | null;
  unit: string | null;
}

export interface AssignedDocument {
  document: Ref;
  role: string | null;
  files: { uid: string; name: string; downloadable: boolean }[];
}

export interface Approval {
  status: string;
  level: string | null;
  date: string | null;
  by: string[];
}

export interface Alias {
  id: string;
  organization: Ref | null;
}

export interface HistoryEntry {
  date: string | null;
  event: string;
  by: string | null;
  subject: Ref;
}

export interface Change extends Ref {
  category: string | null;
  open: boolean;
}

export interface ChangeChain extends Change {
  nodes: Change[];
  edges: { from: string; to: string; label: string }[];
  truncated: boolean;
}

export interface Effect {
  effect: string;
  level: number | null;
  object: Ref;
}

export interface Subscription extends Ref {
  changes: string[];
}

export interface Counts {
  added: number;
  changed: number;
  unchanged: number;
  removed: number;
}

export interface ImportedSource {
  name: string;
  skipped: boolean;
  items: Counts;
  objects: Counts;
  conflicts: number;
  mapped: Record<string, number>;
  geometry: Record<string, number>;
  not_mapped: Record<string, number>;
  warnings: { file: string; line: number | null; message: string }[];
}

export interface ImportReport {
  dry_run: boolean;
  sources: ImportedSource[];
}

/** What each list holds, by the last name of its path. */
export interface Lists {
  aliases: Alias;
  approvals: Approval;
  bom: Amount & { part: Part };
  changes: Change;
  children: Usage;
  compare: Difference;
  configurations: Ref;
  documents: AssignedDocument;
  history: HistoryEntry;
  impact: Effect;
  parents: Usage;
  products: Part;
  properties: Property;
  search: Match;
  subscriptions: Subscription;
  versions: Version;
}
