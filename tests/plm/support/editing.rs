//! Users, small containers, and the calls that change a store.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use crate::support::harness::{Outcome, Plm, Reply, Server, Session, property_list};

pub const DENIED: &str = "Authorization_exception";
pub const NOT_FOUND: &str = "Object_not_exist_exception";

impl Plm {
    /// Adds a user who has no password, since a debug build hashes slowly. Returns an API token.
    ///
    /// `settings` are lines of the user's table in `users.toml`.
    pub fn user_with(&self, name: &str, settings: &str, grants: &[&str]) -> String {
        let others = fs::read_to_string(self.path("plm-data/users.toml")).unwrap_or_default();
        self.write("plm-data/users.toml", format!("{others}\n[users.{name}]\npassword = ''\n{settings}\n"));
        if !grants.is_empty() {
            self.ok(&[&["user", "grant", name], grants].concat());
        }
        self.ok(&["user", "token", name]).trim().to_owned()
    }

    pub fn user(&self, name: &str, grants: &[&str]) -> String {
        self.user_with(name, "", grants)
    }

    pub fn admin(&self) -> String {
        self.user_with("admin", "admin = true", &[])
    }

    /// Imports these root objects as the file `name`.
    pub fn load(&self, project: &str, name: &str, roots: &str) {
        self.write(name, container(roots)).ok(&["import", name, "--project", project]);
    }

    /// Runs a command with `--server`.
    pub fn remote(&self, server: &Server, token: &str, arguments: &[&str]) -> Outcome {
        self.run(&[arguments, &["--server", &server.url, "--password-stdin"]].concat(), token)
    }

    /// The entries of the audit trail, without the logins. `token` is an administrator's.
    pub fn trail(&self, server: &Server, token: &str, arguments: &[&str]) -> Vec<Value> {
        let log = self.remote(server, token, &[&["log", "--json"], arguments].concat()).ok();
        let entries = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        entries.filter(|entry| entry["action"] != "login").collect()
    }
}

impl Outcome {
    /// The standard output of a success.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails_with(self, cause: &str) {
        assert!(self.code == Some(1) && self.stderr.contains(cause), "{}{}", self.stdout, self.stderr);
    }
}

impl Server {
    pub fn log_in(&self, token: &str) -> Session {
        self.connect(&[("password", token)])
    }
}

impl Session {
    pub fn write(&self, roots: &str) -> Reply {
        self.call("write", &format!("<data>{roots}</data><fill_result_list>true</fill_result_list>"))
    }

    pub fn insert(&self, roots: &str, properties: &[(&str, &str)]) -> Reply {
        self.call("insert", &format!("<data>{roots}</data>{}", property_list(properties)))
    }

    pub fn delete(&self, uids: &[&str]) -> Reply {
        let members = String::from_iter(uids.iter().map(|uid| format!("<string>{uid}</string>")));
        self.call("delete", &format!("<uids>{members}</uids>"))
    }

    /// `direction` is `upload` or `download`.
    pub fn file_url(&self, direction: &str, uid: &str) -> Reply {
        self.call(&format!("get_{direction}_URL"), &format!("<file_uid>{uid}</file_uid>"))
    }

    pub fn everything(&self) -> Reply {
        self.xpath("//*").ok()
    }

    pub fn item_ids(&self) -> Vec<String> {
        self.query("Item_query", "").ok().texts("Item/Id")
    }

    /// The uid of the one such element that meets an XPath condition.
    #[track_caller]
    pub fn uid(&self, element: &str, condition: &str) -> String {
        let uids = self.xpath(&format!("//{element}[{condition}]")).ok().texts(&format!("{element}/@uid"));
        assert_eq!(uids.len(), 1, "{element}[{condition}]");
        uids.concat()
    }

    /// The root objects of the reply to an XPath, fit to be written.
    pub fn read(&self, expression: &str) -> String {
        let body = self.xpath(expression).ok().body;
        let (_, response) = body.split_once("<response").unwrap();
        response[response.find('>').unwrap() + 1..response.find("</response>").unwrap()].to_owned()
    }
}

impl Reply {
    /// The new uid of each object, from a reply that must have refused none.
    #[track_caller]
    pub fn written(&self) -> BTreeMap<String, String> {
        assert_eq!(self.refused(), BTreeMap::new());
        self.messages("Object_uid_changed_message", "New_object_uid")
    }

    /// The reason for each object that is not written.
    #[track_caller]
    pub fn refused(&self) -> BTreeMap<String, String> {
        self.messages("Object_not_written_message", "Message")
    }

    /// One member of each message of a type, by its `Object_uid`.
    #[track_caller]
    pub fn messages(&self, ty: &str, member: &str) -> BTreeMap<String, String> {
        assert_eq!(self.status, 200, "{}", self.body);
        let document = roxmltree::Document::parse(&self.body).unwrap();
        let messages =
            document.descendants().filter(|node| node.attributes().any(|a| a.value().ends_with(ty)));
        let pair = |message: roxmltree::Node| {
            let text = |name| message.children().find(|child| child.has_tag_name(name)).unwrap().text();
            ["Object_uid", member].map(|name| text(name).unwrap_or_default().to_owned()).into()
        };
        messages.map(pair).collect()
    }

    #[track_caller]
    pub fn is_fault(&self, ty: &str, cause: &str) {
        let (found, message) = self.fault();
        assert!(found == ty && message.contains(cause), "{found}: {message}");
    }
}

pub fn container(roots: &str) -> String {
    format!(
        r#"<PLM_container xmlns="http://www.omg.org/PLMServices1.0/XMLSchema" uid="container" version_id="1.0"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">{roots}</PLM_container>"#
    )
}

/// An item with one version. Their uids are `ID` and `ID-v`.
pub fn item(id: &str) -> String {
    format!(
        r#"<Item uid="{id}"><Id>{id}</Id><Name>The {id}</Name><Item_version uid="{id}-v"><Id>A</Id></Item_version></Item>"#
    )
}

/// Items and usages from edges such as `top>left top>right`.
///
/// The uids are `ID`, `ID-v` and `ID-d` for an item, its version and its definition, and `PARENT-CHILD` for a usage.
pub fn structure(edges: &str) -> String {
    let edges = Vec::from_iter(edges.split(' ').map(|edge| edge.split_once('>').unwrap()));
    let ids =
        std::collections::BTreeSet::from_iter(edges.iter().flat_map(|&(parent, child)| [parent, child]));
    let defined = |id: &str| {
        let instances = edges.iter().filter(|edge| edge.1 == id).map(|(parent, _)| instance(parent, id));
        let usages = edges.iter().filter(|edge| edge.0 == id).map(|(_, child)| usage(id, child));
        let definition = format!(
            r#"<Design_discipline_item_definition uid="{id}-d" xsi:type="Assembly_definition">
            <Id>design</Id><Initial_context>context</Initial_context>{}</Design_discipline_item_definition>"#,
            String::from_iter(instances.chain(usages))
        );
        item(id).replace("</Item_version>", &format!("{definition}</Item_version>"))
    };
    let context = r#"<Application_context uid="context"><Application_domain>mechanical design</Application_domain>
        <Life_cycle_stage>design</Life_cycle_stage></Application_context>"#;
    context.to_owned() + &String::from_iter(ids.into_iter().map(defined))
}

fn instance(parent: &str, child: &str) -> String {
    format!(
        r#"<Item_instance uid="{parent}-{child}-i" xsi:type="Single_instance"><Id>in {parent}</Id></Item_instance>"#
    )
}

fn usage(parent: &str, child: &str) -> String {
    format!(
        r#"<Item_definition_instance_relationship uid="{parent}-{child}" xsi:type="Next_higher_assembly">
        <Related>{parent}-{child}-i</Related></Item_definition_instance_relationship>"#
    )
}

/// What a client writes to use one stored item in another.
pub fn new_usage(session: &Session, parent: &str, child: &str) -> String {
    let definitions =
        session.read(&format!("//Item[Id='{parent}' or Id='{child}']//Design_discipline_item_definition"));
    [(parent, usage(parent, child)), (child, instance(parent, child))].iter().fold(
        definitions,
        |text, (id, new)| {
            let start = text.find(&format!(">{id}</plm:Id>")).unwrap();
            let end = start + text[start..].find("</plm:Design_discipline_item_definition>").unwrap();
            [&text[..end], new, &text[end..]].concat()
        },
    )
}

/// The shared class `part`, with these members.
pub fn parts(members: &str) -> String {
    format!(
        r#"<Specific_item_classification uid="parts"><Associated_item>{members}</Associated_item>
        <Classification_name>part</Classification_name></Specific_item_classification>"#
    )
}

/// A `Digital_file` with the uid `file`.
pub fn digital_file(name: &str) -> String {
    format!(r#"<Document_file uid="file" xsi:type="Digital_file"><File_id>{name}</File_id></Document_file>"#)
}
