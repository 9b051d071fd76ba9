//! Numbers the schema's types and roles, and prints them as Rust.
//!
//! Types are numbered depth first, so the subtypes of a type are one range. Roles are numbered in the
//! same walk, so sorting the roles of any type by number gives the order of its XML elements.

use std::fmt::{self, Write};

use crate::schema::{ComplexType, Element, Schema};

/// The schema's types and roles, numbered.
pub struct Tables<'s> {
    schema: &'s Schema,
    types: Vec<Type<'s>>,
    roles: Vec<Role>,
}

/// One type, which becomes a `TypeRow`. Its numbers are indexes into [`Tables`].
struct Type<'s> {
    name: &'s str,
    definition: &'s ComplexType,
    base: Option<usize>,
    subtypes_end: usize,
    root_kind: Option<usize>,
    roles: Vec<usize>,
}

/// One role, which becomes a `RoleRow`. `kind` and `form` name variants of the model's `Kind` and `Form`.
#[derive(Clone)]
struct Role {
    name: String,
    declared_by: usize,
    kind: &'static str,
    form: &'static str,
    min: usize,
    max: Option<usize>,
    targets: Vec<usize>,
    is_value: bool,
}

impl<'s> Tables<'s> {
    pub fn new(schema: &'s Schema) -> Result<Self, String> {
        let mut tables = Self { schema, types: Vec::new(), roles: Vec::new() };
        tables.number_type("PLM_object", None);
        for index in 0..tables.types.len() {
            tables.number_roles(index)?;
        }
        Ok(tables)
    }

    fn number_type(&mut self, name: &'s str, base: Option<usize>) {
        let schema = self.schema;
        let index = self.types.len();
        let is_root = schema.types["PLM_container"].elements.iter().any(|e| e.type_name == name);
        self.types.push(Type {
            name,
            definition: &schema.types[name],
            base,
            subtypes_end: 0,
            root_kind: if is_root { Some(index) } else { base.and_then(|b| self.types[b].root_kind) },
            roles: Vec::new(),
        });
        for (subtype, definition) in &schema.types {
            if definition.base.as_deref() == Some(name) {
                self.number_type(subtype, Some(index));
            }
        }
        self.types[index].subtypes_end = self.types.len();
    }

    fn number_roles(&mut self, index: usize) -> Result<(), String> {
        let first = self.roles.len();
        let Type { definition, base, .. } = self.types[index];
        for element in &definition.elements {
            let roles = self.roles_of(element, index)?;
            self.roles.extend(roles);
        }
        self.roles.extend(definition.internals.iter().map(|name| Role {
            name: name.clone(),
            declared_by: index,
            kind: "Text",
            form: "Internal",
            min: 0,
            max: Some(1),
            targets: Vec::new(),
            is_value: false,
        }));
        let inherited = base.map(|b| self.types[b].roles.clone()).unwrap_or_default();
        self.types[index].roles = inherited.into_iter().chain(first..self.roles.len()).collect();
        Ok(())
    }

    /// The role of an element, followed by one for each of its XML attributes.
    fn roles_of(&self, element: &Element, declared_by: usize) -> Result<Vec<Role>, String> {
        let (kind, max, targets) = match element.type_name.as_str() {
            "string" => ("Text", element.max, Vec::new()),
            "Translatable_string" | "Translation" => ("LocalText", element.max, Vec::new()),
            "double" => ("Number", element.max, Vec::new()),
            "integer" => ("Integer", element.max, Vec::new()),
            "boolean" => ("Boolean", element.max, Vec::new()),
            "IDREF" => ("Reference", Some(1), self.targets(element)?),
            "IDREFS" => ("Reference", None, self.targets(element)?),
            contained => ("Child", element.max, vec![self.type_index(contained)?]),
        };
        let role = Role {
            name: element.name.clone(),
            declared_by,
            kind,
            form: "Element",
            min: element.min,
            max,
            targets,
            is_value: element.is_value,
        };
        let attribute = |suffix: &str, kind, targets: Vec<usize>| Role {
            name: format!("{}_{suffix}", element.name),
            kind,
            form: "Attribute",
            min: 0,
            is_value: !targets.is_empty(),
            targets,
            ..role.clone()
        };
        let mut roles = vec![role.clone()];
        if kind == "LocalText" {
            roles.push(attribute("language", "Text", Vec::new()));
        }
        if element.type_name == "Translatable_string" {
            roles.push(attribute("translations", "Reference", vec![self.type_index("Translations")?]));
        }
        Ok(roles)
    }

    fn targets(&self, element: &Element) -> Result<Vec<usize>, String> {
        if element.targets.is_empty() {
            return Err(format!("the reference {} names no targets", element.name));
        }
        let expand = |name| self.schema.selects.get(name).map_or(std::slice::from_ref(name), Vec::as_slice);
        element.targets.iter().flat_map(expand).map(|name| self.type_index(name)).collect()
    }

    fn type_index(&self, name: &str) -> Result<usize, String> {
        self.types.iter().position(|t| t.name == name).ok_or_else(|| format!("{name} is not a model type"))
    }

    /// Returns Rust source for the arrays `TYPES` and `ROLES`.
    pub fn rows(&self) -> Result<String, fmt::Error> {
        let mut out = format!("static TYPES: [TypeRow; {}] = [\n", self.types.len());
        for t in &self.types {
            let only = |test: fn(&Role) -> bool| {
                ids(
                    "RoleId",
                    &Vec::from_iter(t.roles.iter().copied().filter(|&role| test(&self.roles[role]))),
                )
            };
            writeln!(
                out,
                "TypeRow {{ name: {:?}, base: {}, subtypes_end: {}, root_kind: {}, is_abstract: {}, \
                 is_extension: {}, roles: &[{}], required: &[{}], compositions: &[{}] }},",
                t.name,
                optional_type(t.base),
                t.subtypes_end,
                optional_type(t.root_kind),
                t.definition.is_abstract,
                t.definition.is_extension,
                ids("RoleId", &t.roles),
                only(|role| role.min > 0),
                only(|role| role.kind == "Child"),
            )?;
        }
        writeln!(out, "];\nstatic ROLES: [RoleRow; {}] = [", self.roles.len())?;
        for r in &self.roles {
            writeln!(
                out,
                "RoleRow {{ name: {:?}, declared_by: TypeId::at({}), kind: Kind::{}, form: Form::{}, min: {}, \
                 max: {:?}, targets: &[{}], is_value: {} }},",
                r.name,
                r.declared_by,
                r.kind,
                r.form,
                r.min,
                r.max,
                ids("TypeId", &r.targets),
                r.is_value,
            )?;
        }
        Ok(out + "];\n")
    }

    /// Returns Rust source with a constant for each type, and a module of the same name with a constant for each
    /// role.
    pub fn names(&self) -> Result<String, fmt::Error> {
        let mut out = String::new();
        for (index, t) in self.types.iter().enumerate() {
            writeln!(out, "pub const {0}: TypeId = TypeId::at({index});\npub mod {0} {{", t.name)?;
            for &role in &t.roles {
                let name = &self.roles[role].name;
                writeln!(out, "pub const {name}: super::RoleId = super::RoleId::at({role});")?;
            }
            out.push_str("}\n");
        }
        Ok(out)
    }
}

fn optional_type(index: Option<usize>) -> String {
    index.map_or("None".to_owned(), |i| format!("Some(TypeId::at({i}))"))
}

fn ids(wrapper: &str, indexes: &[usize]) -> String {
    indexes.iter().map(|i| format!("{wrapper}::at({i}),")).collect()
}
