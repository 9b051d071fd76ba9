//! `export` (3.6.3): chooses the objects within the user's view, and writes them in a format.

use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};

use serde::{Deserialize, Serialize};

use super::audit::{AuditAction, Event};
use super::commit::content_hash_of;
use super::files::may_download;
use super::outbox::{ExportReceipt, PendingExport};
use super::{Download, Service, Session};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::text::pluralize;
use crate::formats::csv::{BillOfMaterials, Layout};
use crate::formats::{ap242, container, package, part21};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{CompactSet, IdSet, Object, ObjectId, Objects, Selection, SourceId, View};
use crate::model::names::{Digital_file, Item, Item_version};
use crate::query::Query;
use crate::query::configured::Conditions;
use crate::query::export::{self, Detail};
use crate::query::object_name::text_or_empty;
use crate::query::tree;
use crate::service::access::Permissions;

#[derive(
    Clone,
    Copy,
    PartialEq,
    Eq,
    Default,
    Debug,
    Serialize,
    Deserialize,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum ExportFormat {
    /// PLM_container XML
    #[default]
    Container,
    /// ISO 10303-21, in the PDM Schema
    Part21,
    /// STEP AP242 domain model XML, Edition 4
    Ap242xml,
    /// A bill of materials
    Csv,
    /// A zip of the container, its files and their checksums
    Package,
}

impl ExportFormat {
    fn extension(self) -> &'static str {
        match self {
            Self::Container => "xml",
            Self::Part21 => "stp",
            Self::Ap242xml => "stpx",
            Self::Csv => "csv",
            Self::Package => "zip",
        }
    }
}

/// The format of an export, and how much it includes.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct ExportOptions {
    /// What to write
    pub format: ExportFormat,
    /// Only this many levels of the structure
    pub depth: Option<usize>,
    /// How much to say about the structure
    pub detail: Detail,
    /// The form of a csv file
    pub layout: Layout,
    pub conditions: Conditions,
}

/// Where an export starts.
#[derive(Clone, Copy)]
enum ExportStart<'a> {
    Query(&'a Query),
    /// The id of an item, or `ID@VERSION`. `None` means all that the user sees.
    Item(Option<&'a str>),
    /// The uid of a definition or a version.
    Part(&'a str),
}

/// The result of `export`: objects for the reply, or a file that waits in the outbox.
pub enum Exported {
    Container(Selection),
    File(ExportReceipt),
}

/// The objects and files that are chosen for an export, and not yet written.
struct ExportPlan {
    selection: Selection,
    /// Such as `HW-120_B.stp`.
    name: String,
    /// The item that was named, if one was. In a cycle, nothing else tells where the structure starts.
    item_id: Option<String>,
    /// The files whose content goes along.
    files: Vec<ObjectId>,
    warnings: Vec<String>,
}

impl Service {
    /// Exports what a query selects. A container is the reply itself. Any other format waits in the outbox.
    pub fn export(&self, session: &Session, query: &Query, options: &ExportOptions) -> Result<Exported> {
        let _pin = self.pin_contents();
        let permissions = self.permissions(session, &Budget::new(self.limits()))?;
        let plan = self.plan_export(session, &permissions, ExportStart::Query(query), options)?;
        let event = plan.audit_event(session);
        let exported = if options.format == ExportFormat::Container {
            Exported::Container(plan.selection)
        } else {
            let (objects, files) = (plan.selection.objects.iter().collect(), plan.files.clone());
            let (name, mut content) = (plan.name.clone(), self.spool()?);
            let warnings = self.write_export(plan, options, &mut content)?;
            let (identity, scope) = (session.identity.clone(), permissions.scope.clone());
            let pending = PendingExport { name: name.clone(), content, identity, scope, objects, files };
            Exported::File(ExportReceipt { uid: self.outbox.put(pending, self.limits())?, name, warnings })
        };
        self.record_event(&event);
        Ok(exported)
    }

    /// Writes any format to `out`, and returns the warnings.
    pub fn export_to(
        &self,
        session: &Session,
        item_id: Option<&str>,
        options: &ExportOptions,
        out: &mut dyn Write,
    ) -> Result<Vec<String>> {
        self.export_from(session, ExportStart::Item(item_id), options, out).map(|(_, warnings)| warnings)
    }

    /// Exports one definition or version and all below it. Returns the file and the warnings.
    pub fn export_part(
        &self,
        session: &Session,
        uid: &str,
        options: &ExportOptions,
    ) -> Result<(Download, Vec<String>)> {
        let mut spool = self.spool()?;
        let (name, warnings) = self.export_from(session, ExportStart::Part(uid), options, &mut spool)?;
        let hash = spool.hash().to_string();
        Ok((
            Download { name, hash, content: Box::new(spool.into_reader().map_err(Error::server)?) },
            warnings,
        ))
    }

    /// Writes an export to `out`, and records it in the audit trail. Returns the name of the file, and the warnings.
    fn export_from(
        &self,
        session: &Session,
        start: ExportStart,
        options: &ExportOptions,
        out: &mut dyn Write,
    ) -> Result<(String, Vec<String>)> {
        let _pin = self.pin_contents();
        let permissions = self.permissions(session, &Budget::new(self.limits()))?;
        let plan = self.plan_export(session, &permissions, start, options)?;
        let (event, name) = (plan.audit_event(session), plan.name.clone());
        let warnings = self.write_export(plan, options, out)?;
        self.record_event(&event);
        Ok((name, warnings))
    }

    fn plan_export(
        &self,
        session: &Session,
        permissions: &Permissions,
        start: ExportStart,
        options: &ExportOptions,
    ) -> Result<ExportPlan> {
        let ExportOptions { format, depth, detail, layout, ref conditions } = *options;
        if layout != Layout::default() && format != ExportFormat::Csv {
            return Err(Error::invalid("only the format csv has a layout"));
        }
        let budget = Budget::new(self.limits());
        let view = permissions.view(session.extensions || format != ExportFormat::Container);
        let starts = match start {
            ExportStart::Query(query) => {
                export::start_objects(permissions.view(session.extensions), query, &budget)?
            }
            ExportStart::Item(id) => {
                top_definitions(view, id)?.into_iter().flat_map(|top| view.owner_chain(top)).collect()
            }
            ExportStart::Part(uid) => {
                view.owner_chain(view.resolve(uid).ok_or_else(|| Error::no_such_object(uid))?).collect()
            }
        };
        let depth =
            depth.or(matches!(start, ExportStart::Query(query) if query.filters_usages()).then_some(0));
        let view = &conditions.filter_view(view, &budget)?;
        // A full export takes every object, since some belong to no structure.
        let is_everything = matches!((start, depth, detail), (ExportStart::Item(None), None, Detail::Full))
            && *conditions == Conditions::default();
        let objects = match is_everything {
            true => view.all().collect(),
            false => export::select(view, &starts, depth, detail, &budget)?,
        };

        let name = format!("{}.{}", file_stem(view, &starts), format.extension());
        let selection = Selection { view: view.clone(), objects: objects.iter().collect() };
        let item_id = match start {
            ExportStart::Query(_) => None,
            ExportStart::Item(id) => id,
            ExportStart::Part(uid) => {
                view.resolve(uid).and_then(|part| view.text(view.item_of(part)?, Item::Id))
            }
        };
        let item_id = item_id.map(str::to_owned);
        let mut plan = ExportPlan { selection, name, item_id, files: Vec::new(), warnings: Vec::new() };
        match format {
            ExportFormat::Container if !session.extensions => plan.warn_of_extensions(permissions.view(true)),
            ExportFormat::Package => plan.add_files(permissions),
            _ => {}
        }
        Ok(plan)
    }

    fn write_export(
        &self,
        plan: ExportPlan,
        options: &ExportOptions,
        out: &mut dyn Write,
    ) -> Result<Vec<String>> {
        let ExportPlan { selection, name, item_id, files, mut warnings } = plan;
        let (view, most) = (selection.view.only(&selection.objects), self.limits().export_bytes);
        let mut capped = CappedWriter { out, left: Some(most) };
        let mut out = BufWriter::new(&mut capped);
        let written = match options.format {
            ExportFormat::Container => {
                container::Writer::document(selection).write_to(&mut out).map(|()| Vec::new())
            }
            ExportFormat::Part21 => part21::write(&view, &name, &mut out),
            ExportFormat::Ap242xml => ap242::write(&selection, &name, &mut out),
            ExportFormat::Csv => BillOfMaterials::new(
                &view,
                &top_definitions(&view, item_id.as_deref())?,
                options.layout,
                self.limits(),
            )?
            .write(&mut out),
            ExportFormat::Package => {
                let open = |file| {
                    let hash = content_hash_of(&view, file).ok_or(io::ErrorKind::NotFound)?;
                    self.store.open_content(&hash).map_err(io::Error::other)
                };
                package::write(selection, &files, &open, &mut out).map(|()| Vec::new())
            }
        };
        let written = written.and_then(|more| out.flush().map(|()| more));
        drop(out);
        warnings.extend(written.map_err(|error| match capped.left {
            None => Error::limit("the export has too many bytes", "export_bytes", most),
            Some(_) => Error::server(format_args!("cannot write the export: {error}")),
        })?);
        Ok(warnings)
    }
}

impl ExportPlan {
    /// Chooses the files whose content goes into a package, and warns of each one that is left out.
    fn add_files(&mut self, permissions: &Permissions) {
        let Selection { view, objects } = &self.selection;
        let mut files = Vec::from_iter(objects.iter().filter(|&id| view.is_a(id, Digital_file)));
        files.sort_unstable();
        let (allowed, denied): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|&file| may_download(permissions, file));
        let unmarked = sources_of_marks_outside(permissions, objects);
        let tells_more = |&file: &ObjectId| {
            let mut sources = permissions.graph().get(file).into_iter().flat_map(Object::sources);
            view.text(file, Digital_file::Loaded_as).is_some()
                && sources.any(|source| unmarked.contains(&source))
        };
        let (controlled, allowed): (Vec<_>, Vec<_>) = allowed.into_iter().partition(tells_more);
        let (files, empty) = allowed.into_iter().partition(|&file| content_hash_of(view, file).is_some());
        for (left_out, why) in [
            (denied, "you may not download it"),
            (controlled, "it also holds export-controlled data that is not in this export"),
            (empty, "the store does not have it"),
        ] {
            let names = left_out.iter().filter_map(|&file| view.text(file, Digital_file::File_id));
            self.warnings.extend(names.map(|name| format!("the content of {name} is left out: {why}")));
        }
        self.files = files;
    }

    fn warn_of_extensions(&mut self, extended: &View) {
        let is_extension = |&id: &ObjectId| extended.type_of(id).is_some_and(|ty| ty.is_extension());
        let count = self.selection.objects.iter().filter(is_extension).count();
        let objects = pluralize(count, "object has", "objects have");
        self.warnings.extend((count > 0).then(|| format!("{objects} more to say with --extensions")));
    }

    /// The entry for the audit trail. It lists only items and files, which are what people search the trail for.
    fn audit_event(&self, session: &Session) -> Event {
        let Selection { view, objects } = &self.selection;
        let mut fetched: Vec<_> = objects.iter().filter(|&id| view.is_a(id, Item)).collect();
        fetched.extend(&self.files);
        fetched.sort_unstable();
        let detail = format!("{}, {}", self.name, pluralize(objects.len(), "object", "objects"));
        let mut event = Event { detail, ..Event::of(AuditAction::Export, session) };
        fetched.into_iter().for_each(|id| event.fetched.push(id));
        event
    }
}

/// The definitions of an item. Without an item, the definitions that nothing uses.
fn top_definitions(view: &View, item_id: Option<&str>) -> Result<Vec<ObjectId>> {
    item_id.map_or_else(|| Ok(tree::top_level_nodes(view)), |id| tree::nodes_with_id(view, id))
}

/// The sources of the export-controlled objects that are not among `objects`. Their files hold controlled data whose
/// marks the export lacks.
fn sources_of_marks_outside(permissions: &Permissions, objects: &CompactSet) -> BTreeSet<SourceId> {
    let outside = permissions.export_controlled().filter(|&id| !objects.contains(id));
    outside.filter_map(|id| permissions.graph().get(id)).flat_map(Object::sources).collect()
}

/// The id of the one item at which an export starts, fit for a file name. If the export holds just one of its versions,
/// that follows the id, as in `HW-120_B`.
fn file_stem(view: &View, starts: &IdSet) -> String {
    let items = Vec::from_iter(starts.iter().filter(|&id| view.is_a(id, Item)).take(2));
    let id = items.first().and_then(|&item| view.text(item, Item::Id)).unwrap_or_default();
    if items.len() != 1 || !id.starts_with(char::is_alphanumeric) {
        return "export".to_owned();
    }
    let (named, others): (Vec<_>, Vec<_>) =
        view.targets(items[0], Item::Item_version).partition(|&version| starts.contains(version));
    let version = match (&named[..], &others[..]) {
        (&[only], _) | ([], &[only]) => text_or_empty(view, only, &[Item_version::Id]),
        _ => "",
    };
    let version = (!version.is_empty()).then(|| "_".chars().chain(version.chars().take(40)));
    let characters = id.chars().take(100).chain(version.into_iter().flatten());
    characters.map(|c| if c.is_alphanumeric() || "-.".contains(c) { c } else { '_' }).collect()
}

/// A writer that fails once too many bytes have been written. `left` is then `None`.
struct CappedWriter<'a> {
    out: &'a mut dyn Write,
    left: Option<u64>,
}

impl Write for CappedWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.left = self.left.and_then(|left| left.checked_sub(bytes.len() as u64));
        self.left.ok_or(io::ErrorKind::FileTooLarge)?;
        self.out.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
