//! Random data that is valid under the model, made from the model's tables alone.

use std::sync::Arc;

use super::graph_of;
use crate::model::draft::Draft;
use crate::model::graph::{ObjectId, View};
use crate::model::{Kind, RoleId, TypeId};

/// The texts that random objects have. They are so few that random queries often match them.
pub const TEXTS: [&str; 9] = ["a", "ab", "b", "", "*", "id owner", "5", "2024-03-01", "<ä & \"b\">"];
pub const NUMBERS: [f64; 4] = [-1.0, 0.0, 5.0, 20.0];
pub const LANGUAGES: [&str; 2] = ["de", "en-US"];

/// A random number generator (SplitMix64). A seed gives the same numbers on every platform.
pub struct SeededRng(pub u64);

impl SeededRng {
    /// Returns a number in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    /// Picks one of the choices, or returns `None` if there are none.
    pub fn try_pick<T>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        let mut choices = Vec::from_iter(choices);
        (!choices.is_empty()).then(|| choices.swap_remove(self.below(choices.len())))
    }

    pub fn pick<T>(&mut self, choices: impl IntoIterator<Item = T>) -> T {
        self.try_pick(choices).unwrap()
    }
}

/// Makes about `size` objects, and those that they require. They are densely linked, cycles included: each has one of
/// the `favourites` as its type, or is a child of an earlier one, or refers to one. With no favourites, any type is
/// used.
pub fn draft(rng: &mut SeededRng, favourites: &[TypeId], size: usize) -> Draft {
    let mut generator = DraftGenerator { rng, draft: Draft::default(), made: Vec::new() };
    while generator.made.len() < size {
        if generator.made.is_empty() || generator.rng.one_in(2) {
            let ty = generator.rng.try_pick(favourites.iter().copied());
            generator.make(ty.unwrap_or(crate::model::names::PLM_object), None);
        } else {
            generator.attach();
        }
    }
    let mut filled = 0;
    while let Some(&id) = generator.made.get(filled) {
        generator.fill(id);
        filled += 1;
    }
    generator.draft
}

/// Makes a view of a draft, with or without extensions. Half of the views hide a few objects.
pub fn view(rng: &mut SeededRng, draft: Draft) -> View {
    let graph = Arc::new(graph_of(draft));
    let count = if rng.one_in(2) { 0 } else { 1 + rng.below(3) };
    let forbidden = (0..count).map(|_| rng.pick(graph.iter().map(|(id, _)| id))).collect();
    View::new(graph, forbidden, rng.one_in(2))
}

/// The state of [`draft`] while it adds random objects.
struct DraftGenerator<'a> {
    rng: &'a mut SeededRng,
    draft: Draft,
    made: Vec<ObjectId>,
}

impl DraftGenerator<'_> {
    /// Adds an object of `base` or a subtype. `place` is its owner and role; without it, any that fits is used.
    fn make(&mut self, base: TypeId, place: Option<(ObjectId, RoleId)>) -> ObjectId {
        let ty = self.rng.pick(TypeId::all().filter(|ty| ty.is_a(base) && !ty.is_abstract()));
        let place = place.or_else(|| {
            let role =
                self.rng.try_pick(RoleId::all().filter(|r| r.kind() == Kind::Child && r.accepts(ty)))?;
            let owner = self.existing(&[role.declared_by()]).filter(|_| role.is_many());
            Some((owner.unwrap_or_else(|| self.make(role.declared_by(), None)), role))
        });
        let id = match place {
            Some((owner, role)) => self.draft.child_in(owner, role, ty).id(),
            None => self.draft.root(ty).id(),
        };
        self.made.push(id);
        id
    }

    fn existing(&mut self, types: &[TypeId]) -> Option<ObjectId> {
        let fits = |&id: &ObjectId| types.iter().any(|&ty| self.draft.type_of(id).is_a(ty));
        self.rng.try_pick(self.made.iter().copied().filter(fits))
    }

    /// Picks an object, and adds either a child of it or an object that refers to it.
    fn attach(&mut self) {
        let id = self.rng.pick(self.made.iter().copied());
        let ty = self.draft.type_of(id);
        let links = RoleId::all().filter(|role| match role.kind() {
            Kind::Child => ty.has(*role) && role.is_many(),
            kind => kind == Kind::Reference && role.accepts(ty),
        });
        match self.rng.try_pick(links) {
            Some(role) if role.kind() == Kind::Child => _ = self.make(role.targets()[0], Some((id, role))),
            Some(role) => {
                let holder = self.make(role.declared_by(), None);
                self.draft.edit(holder).set(role, id);
            }
            None => {}
        }
    }

    fn fill(&mut self, id: ObjectId) {
        for role in self.draft.type_of(id).elements().filter(|role| role.kind() != Kind::Child) {
            let is_set = !role.is_many() && self.draft.value(id, role).is_some();
            let most = if is_set { 0 } else { role.max_count().unwrap_or(3) };
            let count = self.rng.below(most + 1).max(role.min_count().min(most));
            (0..count).for_each(|_| self.add_value(id, role));
        }
    }

    fn add_value(&mut self, id: ObjectId, role: RoleId) {
        match role.kind() {
            Kind::Number | Kind::Integer => _ = self.draft.edit(id).set(role, self.rng.pick(NUMBERS)),
            Kind::Boolean => _ = self.draft.edit(id).set(role, self.rng.one_in(2)),
            Kind::Reference => {
                let target = self.existing(role.targets()).or_else(|| {
                    let ty = self.rng.pick(role.targets().iter().copied());
                    role.is_required().then(|| self.make(ty, None))
                });
                self.draft.edit(id).set(role, target);
            }
            _ => _ = self.draft.edit(id).set(role, self.rng.pick(TEXTS)),
        }
        if let Some(language) = role.language().filter(|_| role.is_many() || self.rng.one_in(2)) {
            self.draft.edit(id).set(language, self.rng.pick(LANGUAGES));
        }
        if role.translations().is_some() && self.rng.one_in(4) {
            let translations = LANGUAGES.map(|language| (language, self.rng.pick(TEXTS)));
            self.draft.translate(id, role, None, &translations[self.rng.below(2)..]);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn makes_every_type_and_nothing_invalid() {
        let mut seen = BTreeSet::new();
        for seed in 0..60 {
            let (data, notes) = draft(&mut SeededRng(seed), &[], 60).finish();
            assert!(notes.warnings.is_empty(), "{:?}", notes.warnings);
            seen.extend(data.iter().map(|(_, record)| record.ty));
        }
        assert_eq!(Vec::from_iter(seen), Vec::from_iter(TypeId::all().filter(|ty| !ty.is_abstract())));
    }
}
