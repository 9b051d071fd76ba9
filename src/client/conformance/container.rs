//! A strict validator for the `PLM_container` in a reply. It checks the schema, and that each reference leads to an
//! object of an allowed type.
//!
//! The container reader in `formats` is not used here, since it tolerates the mistakes that toolkits make.

use foldhash::HashMap;

use super::reply::{check_no_children, check_no_text, expect_element, match_sequence, xsi_type};
use crate::base::error::Result;
use crate::formats::xml::{Attribute, Element, XML_NAMESPACE, XSI_NAMESPACE, is_local_name};
use crate::model::{EXTENSION_NAMESPACE, Kind, MODEL_NAMESPACE, RoleId, TypeId, is_language};

/// The uids and references found so far. References are checked at the end, when all uids are known.
struct ContainerChecker<'d> {
    has_extensions: bool,
    /// The type of each uid. `None` is for the container itself, which has a uid but no type.
    types: HashMap<&'d str, Option<TypeId>>,
    references: Vec<(Element<'d>, RoleId, &'d str)>,
}

/// Validates a container, and returns the first error. `has_extensions` says whether extension types are allowed.
pub fn check(container: Element, has_extensions: bool) -> Result<()> {
    let mut checker = ContainerChecker { has_extensions, types: HashMap::default(), references: Vec::new() };
    check_attributes(container, &["uid", "version_id", "lang"])?;
    required(container, "version_id")?;
    check_no_text(container)?;
    checker.add_uid(container, None)?;
    for root in container.children() {
        let name = expect_element(root, Some(MODEL_NAMESPACE), root.name())?.name();
        let kind = exactly_named(name).filter(|&ty| ty.root_kind() == Some(ty));
        checker.object(root, kind.ok_or_else(|| root.error(format_args!("a container holds no {name}")))?)?;
    }
    for (element, role, uid) in checker.references {
        let cause = match checker.types.get(uid) {
            None => "which is not in the reply".to_owned(),
            Some(None) => "which is the container".to_owned(),
            Some(&Some(ty)) if !role.accepts(ty) => format!("whose type {ty} it cannot name"),
            Some(_) => continue,
        };
        return Err(element.error(format_args!("{role} refers to {uid}, {cause}")));
    }
    Ok(())
}

impl<'d> ContainerChecker<'d> {
    /// Checks an object and its children. It recurses only as deep as the model lets objects contain each other.
    fn object(&mut self, element: Element<'d>, declared: TypeId) -> Result<()> {
        let ty = self.type_of(element, declared)?;
        check_attributes(element, &["uid"])?;
        self.add_uid(element, Some(ty))?;
        let entry = |role: RoleId| {
            let max = if role.is_list() { 1 } else { role.max_count().unwrap_or(usize::MAX) };
            (role.name(), role.min_count(), max, role)
        };
        for (child, role) in match_sequence(element, ty.elements().map(entry))? {
            expect_element(child, Some(namespace(role.is_extension())), role.name())?;
            match (role.kind(), role.targets()) {
                (Kind::Child, &[declared]) => self.object(child, declared)?,
                _ => self.value(child, role)?,
            }
        }
        Ok(())
    }

    fn type_of(&self, element: Element, declared: TypeId) -> Result<TypeId> {
        let own = |ty: TypeId| Some(namespace(ty.is_extension()).to_owned());
        let (found_in, name) = xsi_type(element).unwrap_or((own(declared), declared.name()));
        let cause = match exactly_named(name) {
            None => "is not in the model",
            Some(ty) if found_in != own(ty) => "is in the wrong namespace",
            Some(ty) if !ty.is_a(declared) => "does not fit this element",
            Some(ty) if ty.is_abstract() => "is abstract",
            Some(ty) if ty.is_extension() && !self.has_extensions => "is an extension that was not asked for",
            Some(ty) => return Ok(ty),
        };
        Err(element.error(format_args!("the type {name} of {} {cause}", element.name())))
    }

    fn add_uid(&mut self, element: Element<'d>, ty: Option<TypeId>) -> Result<()> {
        let uid = required(element, "uid")?.trim_ascii();
        if !is_local_name(uid) {
            return Err(element.error(format_args!("the uid {uid:?} is not an xs:ID")));
        }
        let earlier = self.types.insert(uid, ty);
        earlier.map_or(Ok(()), |_| Err(element.error(format_args!("the uid {uid} is used twice"))))
    }

    fn value(&mut self, element: Element<'d>, role: RoleId) -> Result<()> {
        check_no_children(element)?;
        match (role.language(), role.translations()) {
            (None, _) => check_attributes(element, &[])?,
            (Some(_), None) => required(element, "lang").and(check_attributes(element, &["lang"]))?,
            (Some(_), Some(translations)) => {
                check_attributes(element, &["lang", "translations"])?;
                let uid = element.attribute("translations").map(str::trim_ascii);
                self.references.extend(uid.map(|uid| (element, translations, uid)));
            }
        }
        let text = element.text().trim_ascii();
        let (is_valid, wanted) = match role.kind() {
            Kind::Number => (is_double(text), "an xs:double"),
            Kind::Integer => (is_integer(text), "an xs:integer"),
            Kind::Boolean => (matches!(text, "true" | "false" | "1" | "0"), "an xs:boolean"),
            Kind::Reference if role.is_list() => (!text.is_empty(), "a list of uids"),
            Kind::Reference => (is_local_name(text), "one uid"),
            Kind::Text | Kind::LocalText | Kind::Child => return Ok(()),
        };
        if role.kind() == Kind::Reference {
            self.references.extend(text.split_ascii_whitespace().map(|uid| (element, role, uid)));
        }
        if is_valid {
            Ok(())
        } else {
            Err(element.error(format_args!("{role} must be {wanted}, not {text:?}")))
        }
    }
}

/// Checks that an element has only the `allowed` attributes, where `lang` stands for `xml:lang`. `xsi:type` and schema
/// locations are allowed everywhere.
fn check_attributes(element: Element, allowed: &[&str]) -> Result<()> {
    let is_valid = |&Attribute { name, namespace, value }: &Attribute| match (namespace, name) {
        (Some(XSI_NAMESPACE), "type" | "schemaLocation" | "noNamespaceSchemaLocation") => true,
        (Some(XML_NAMESPACE), "lang") => allowed.contains(&name) && is_language(value.trim_ascii()),
        (None, _) => name != "lang" && allowed.contains(&name),
        _ => false,
    };
    element.attributes().find(|attribute| !is_valid(attribute)).map_or(
        Ok(()),
        |Attribute { name, value, .. }| {
            Err(element
                .error(format_args!("{} does not allow the attribute {name}={value:?}", element.name())))
        },
    )
}

fn required<'d>(element: Element<'d>, attribute: &str) -> Result<&'d str> {
    let missing = || element.error(format_args!("{} needs the attribute {attribute}", element.name()));
    element.attribute(attribute).ok_or_else(missing)
}

fn exactly_named(name: &str) -> Option<TypeId> {
    TypeId::all().find(|ty| ty.name() == name)
}

fn namespace(is_extension: bool) -> &'static str {
    if is_extension { EXTENSION_NAMESPACE } else { MODEL_NAMESPACE }
}

fn is_double(text: &str) -> bool {
    // Rust also reads words such as `inf`.
    let has_digit = text.contains(|c: char| c.is_ascii_digit());
    matches!(text, "INF" | "-INF" | "NaN") || has_digit && text.parse::<f64>().is_ok()
}

fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|c| c.is_ascii_digit())
}
