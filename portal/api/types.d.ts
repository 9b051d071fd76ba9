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
  projects: { name: string; assembly: string | null; rights: string[] }[];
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

/** Where an item came from, if another one has the same id. */
export interface Twin {
  project: string | null;
  source: string | null;
  date: string | null;
}

export interface Match extends Ref {
  twin: Twin | null;
  alias: string | null;
}

export interface Part extends Ref {
  item_uid: string;
  version_uid: string | null;
  colour: string | null;
  has_children: boolean;
  has_parents: boolean;
  open_changes: number;
}

export interface Product extends Part {
  twin: Twin | null;
}

export interface PartDetails extends Product {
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

export interface Shape extends Bounds {
  faces: number | null;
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
  shape?: Shape | null;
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

export interface Warning {
  file: string;
  line: number | null;
  message: string;
}

export interface WarningGroup {
  count: number;
  examples: Warning[];
}

export interface ImportedSource {
  name: string;
  skipped: boolean;
  revises: string | null;
  items: Counts;
  objects: Counts;
  conflicts: number;
  mapped: Record<string, number>;
  geometry: Record<string, number>;
  not_mapped: Record<string, number>;
  warnings: Warning[];
}

/** A part or another object in an import's report. What a dry run would add has no uid. */
export interface Reported {
  uid: string | null;
  type: string;
  id: string;
  name: string;
  version: string;
}

export interface ImportChange {
  kind: string;
  subject: string;
  version: string | null;
  in_new_version: boolean;
  old: { text: string } | null;
  new: { text: string } | null;
  difference: Difference | null;
}

export interface ChangedObject extends Reported {
  changes: Page<ImportChange>;
  used_by: Reported[];
}

export interface ImportReport {
  dry_run: boolean;
  sources: ImportedSource[];
  passed_over: string[];
  project: string;
  new_project: boolean;
  commit: number | null;
  changes_stored: boolean;
  products: Page<Reported & { status: string }>;
  added: Page<Reported>;
  changed: Page<ChangedObject>;
  removed: Page<Reported>;
  other_changes: Page<ChangedObject>;
  other_products: Page<Reported>;
  warning_groups: Page<WarningGroup>;
}

export interface PartChange {
  kind: string;
  version: string | null;
  subject: string | null;
  old: string | null;
  new: string | null;
}

export interface Subject {
  uid: string;
  id: string;
  is_part: boolean;
  change: string;
}

export interface SubjectDetails extends Subject {
  type: string;
  name: string;
  changes: PartChange[];
  change_count: number;
}

export interface CommitEffect {
  summary: string;
  objects: number;
  subjects: Subject[];
  subject_count: number;
}

export interface Commit extends CommitEffect {
  number: number;
  time: string;
  user: string | null;
  action: string;
  projects: string[];
  changes: PartChange[] | null;
}

export interface CommitPage {
  items: Commit[];
  next: number | null;
}

export interface CommitDetails extends Commit {
  details: SubjectDetails[];
  products: { uid: string; id: string; name: string }[];
  product_count: number;
}

export interface UndoReport extends CommitEffect {
  commit: number | null;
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
  products: Product;
  properties: Property;
  search: Match;
  subscriptions: Subscription;
  versions: Version;
}
