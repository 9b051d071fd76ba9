//! The semantics in the plainest form: no index, no work list, and recursion as concatenation.

use std::collections::BTreeSet;

use crate::model::graph::{ObjectId, Objects, Value, View};
use crate::model::names::*;
use crate::model::{Kind, RoleId, Step};
use crate::query::pattern::Pattern;
use crate::query::{Move, Page, Path, Predicate, Query, Selector};

type Set = BTreeSet<ObjectId>;

pub struct Naive<'a> {
    view: &'a View,
    all: Set,
    /// Every visible link, from holder or owner to target or child, in the order of the XML form.
    links: Vec<(ObjectId, RoleId, ObjectId)>,
}

impl<'a> Naive<'a> {
    pub fn new(view: &'a View) -> Self {
        let all: Set = view.all().collect();
        let mut links = Vec::new();
        for &id in &all {
            links.extend(view.owner_of(id).map(|owner| (owner.id, owner.role, id)));
            links.extend(
                view.fields(id)
                    .iter()
                    .filter_map(|field| Some((id, field.role, field.value.as_reference()?))),
            );
        }
        links.retain(|link| all.contains(&link.2));
        Self { view, all, links }
    }

    pub fn run(&self, query: &Query) -> Set {
        fixpoint(self.answer(query, &self.all), |reply| {
            let required = |&id: &ObjectId| {
                let roles = self.view.type_of(id).unwrap().elements();
                roles.filter(|role| role.is_link() && role.is_required()).map(move |role| (id, role))
            };
            let empty = reply
                .iter()
                .flat_map(required)
                .filter(|&(id, role)| !self.members(id, role).iter().any(|member| reply.contains(member)));
            self.needed(empty.map(|(id, role)| self.filler(id, role)).collect())
        })
    }

    fn answer(&self, query: &Query, start: &Set) -> Set {
        let start_for = |query: &Query, selected: &Set| match query.selector {
            Selector::Named(definition, _) if definition.is_extension => selected.clone(),
            _ => self.needed(selected.clone()),
        };
        let (paths, arguments) = match &query.selector {
            Selector::Named(definition, arguments) => (&definition.paths[..], &arguments[..]),
            Selector::Location(path) => (std::slice::from_ref(path), &[][..]),
            Selector::XPath(_) | Selector::Algorithm(..) => unreachable!("these have their own tests"),
        };
        let mut levels = vec![self.walk(paths, arguments, start)];
        while levels.len() < query.levels {
            let level = self.walk(paths, arguments, &start_for(query, levels.last().unwrap()));
            if levels.contains(&level) {
                break;
            }
            levels.push(level);
        }
        let selected: Set = levels.into_iter().flatten().collect();
        let later = query.next.iter().flat_map(|next| self.answer(next, &start_for(next, &selected)));
        later.chain(self.needed(selected.clone())).collect()
    }

    fn needed(&self, selected: Set) -> Set {
        fixpoint(selected, |set| {
            let needs = self.links.iter().filter_map(|&(from, role, to)| match role.kind() {
                Kind::Child => set.contains(&to).then_some(from),
                _ => (set.contains(&from) && role.is_essential()).then_some(to),
            });
            needs.collect()
        })
    }

    fn members(&self, id: ObjectId, role: RoleId) -> Vec<ObjectId> {
        self.links.iter().filter(|link| (link.0, link.1) == (id, role)).map(|link| link.2).collect()
    }

    fn filler(&self, id: ObjectId, role: RoleId) -> ObjectId {
        let members = self.members(id, role);
        if role != Item::Item_version && role != Document::Document_version {
            return members[0];
        }
        let is_followed = |version: ObjectId| {
            self.links.iter().any(|&(relationship, role, later)| {
                [Item_version_relationship::Related, Document_version_relationship::Related].contains(&role)
                    && self.view.owner(relationship) == Some(version)
                    && later != version
                    && members.contains(&later)
            })
        };
        *members.iter().rfind(|&&version| !is_followed(version)).or(members.last()).unwrap()
    }

    fn walk(&self, paths: &[Path], arguments: &[Predicate], start: &Set) -> Set {
        let mut selected = Set::new();
        for path in paths.iter().filter(|_| !start.is_empty()) {
            let keep = |set: &mut Set, predicates: &[Predicate]| {
                set.retain(|&id| predicates.iter().all(|predicate| self.holds(id, predicate)));
            };
            let mut reached = self.go(start, &path.movement);
            keep(&mut reached, &path.predicates);
            keep(&mut reached, if path.takes_arguments { arguments } else { &[] });
            for page in &path.pages {
                reached = self.cut(reached, page);
                keep(&mut reached, &page.predicates);
            }
            selected.extend(self.walk(&path.next, arguments, &reached));
            selected.extend(reached.into_iter().filter(|_| path.selects));
        }
        selected
    }

    fn go(&self, start: &Set, go: &Move) -> Set {
        let along = |is_wanted: &dyn Fn(Step) -> bool| {
            let both_ways = self.links.iter().flat_map(|&(holder, role, target)| {
                [(holder, Step::Forward(role), target), (target, Step::Inverse(role), holder)]
            });
            both_ways.filter(|link| start.contains(&link.0) && is_wanted(link.1)).map(|link| link.2).collect()
        };
        match go {
            Move::Stay => start.clone(),
            Move::Links(steps) => along(&|step| steps.contains(&step)),
            Move::Owner => along(&|step| matches!(step, Step::Inverse(role) if role.kind() == Kind::Child)),
            Move::Children => {
                along(&|step| matches!(step, Step::Forward(role) if role.kind() == Kind::Child))
            }
            Move::SelfAndOwners => fixpoint(start.clone(), |set| self.go(set, &Move::Owner)),
            Move::SelfAndDescendants => fixpoint(start.clone(), |set| self.go(set, &Move::Children)),
        }
    }

    fn cut(&self, set: Set, page: &Page) -> Set {
        let key = |id| {
            let fields = self.view.fields(id).iter().filter(|field| page.roles.contains(&field.role));
            fields.map(|field| &field.value).find(|value| self.is_visible(value)).map(|value| match value {
                Value::Number(number) => (0, *number as i64, ""),
                Value::Text(text) => (1, 0, text.as_str()),
                Value::Boolean(flag) => (2, i64::from(*flag), ""),
                Value::Reference(id) => (3, i64::from(id.0), ""),
            })
        };
        let mut sorted = Vec::from_iter(set);
        sorted.sort_by_key(|&id| key(id));
        if page.is_descending {
            sorted.reverse();
        }
        sorted.sort_by_key(|&id| key(id).is_none());
        sorted.into_iter().skip(page.start).take(page.len).collect()
    }

    fn holds(&self, id: ObjectId, predicate: &Predicate) -> bool {
        let view = self.view;
        match predicate {
            Predicate::Matches { roles, pattern, language } => {
                let fits = |stated: Option<&str>| {
                    stated.is_none() || language.is_none() || stated == language.as_deref()
                };
                let mut values = roles.iter().flat_map(|&role| self.wordings(id, role));
                values.any(|(stated, value)| fits(stated) && self.equals(value, pattern))
            }
            Predicate::InRange { roles, range } => view
                .fields(id)
                .iter()
                .any(|field| roles.contains(&field.role) && range.contains(&field.value)),
            Predicate::Uids(uids) => uids.iter().any(|uid| view.resolve(uid) == Some(id)),
            Predicate::Is(types) => types.iter().any(|&ty| view.is_stored_as(id, ty)),
            Predicate::IsExactly(ty) => view.type_of(id) == Some(*ty),
            Predicate::Related(go, inner) => {
                self.go(&[id].into(), go).iter().any(|&id| self.holds(id, inner))
            }
            Predicate::All(all) => all.iter().all(|inner| self.holds(id, inner)),
            Predicate::Any(any) => any.iter().any(|inner| self.holds(id, inner)),
            Predicate::Not(inner) => !self.holds(id, inner),
        }
    }

    /// The values of a role and their translations, each with its language.
    fn wordings(&self, id: ObjectId, role: RoleId) -> Vec<(Option<&str>, &Value)> {
        let language = |index| self.view.values(id, role.language()?).nth(index)?.as_text();
        let own = self.view.values(id, role).enumerate().map(|(index, value)| (language(index), value));
        let lists = role.translations().map(|role| self.members(id, role)).unwrap_or_default();
        own.chain(lists.into_iter().flat_map(|list| self.wordings(list, Translations::Translation))).collect()
    }

    /// The tests write each value in the one spelling that a reply has.
    fn equals(&self, value: &Value, pattern: &Pattern) -> bool {
        self.is_visible(value) && pattern.matches(&self.view.lexical_form(value))
    }

    fn is_visible(&self, value: &Value) -> bool {
        value.as_reference().is_none_or(|id| self.all.contains(&id))
    }
}

fn fixpoint(mut set: Set, more: impl Fn(&Set) -> Set) -> Set {
    loop {
        let added = more(&set);
        if added.is_subset(&set) {
            return set;
        }
        set.extend(added);
    }
}
