//! The reversal of one commit's change to one object, which later commits may have changed again.
//!
//! It is a three-way merge: claim by claim, and within a claim role by role. So another file's claim on the class
//! `part`, or a later `write` of another attribute, is kept and is no obstacle.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::withdraw::{claims_of, is_written, standing_alone};
use crate::model::RoleId;
use crate::model::graph::{Claim, Field, Graph, Object, SourceId, fields_with_role};

/// A later commit has changed the same thing, or builds on it.
pub struct Conflict;

/// The sources whose claims differ between two states of an object.
pub fn changed_claims(before: Option<&Object>, after: Option<&Object>) -> BTreeSet<SourceId> {
    let sources = before.into_iter().chain(after).flat_map(Object::sources);
    let differs = |&source: &SourceId| {
        before.and_then(|it| it.claim_of(source)) != after.and_then(|it| it.claim_of(source))
    };
    sources.filter(differs).collect()
}

/// The object as it is `now` in `graph`, without the change from `before` to `after`. `None` stands for no object.
pub fn reverted(
    graph: &Graph,
    [before, after, now]: [Option<&Object>; 3],
) -> Result<Option<Object>, Conflict> {
    let (after, now) = match (after, now) {
        _ if after == now => return Ok(before.cloned()),
        (Some(after), Some(now)) => (after, now),
        (Some(after), None) if before.is_some_and(|old| !old.equals_ignoring_sets(after)) => {
            return Err(Conflict);
        }
        // It has been deleted since, or brought back.
        _ => return Ok(now.cloned()),
    };
    let is_shared = now.ty.is_reference_data();
    let mut claims = claims_of(now);
    for source in changed_claims(before, Some(after)) {
        let [old, new, current] = [before, Some(after), Some(now)].map(|object| {
            object?.claim_of(source).map(|(_, ty, fields)| Claim { source, ty, fields: fields.into() })
        });
        let is_overlay = before.is_some() && is_written(graph, source);
        let claim = match (&old, &new, &current) {
            _ if current == new => old,
            (None, _, None) if is_shared => None,
            (.., None) => return Err(Conflict),
            (None, ..) if !is_shared && !is_overlay => return Err(Conflict),
            (_, None, _) if !is_shared && current != old => return Err(Conflict),
            (.., Some(current)) => {
                // The source still needs the shared object's values, for what it has stated since.
                let members_only = is_shared && (new.is_none() || old.is_none() && !is_overlay);
                let claim = reverted_claim(old.as_ref(), new.as_ref(), current, members_only)?;
                Some(claim).filter(|claim| old.is_some() || !claim.fields.is_empty())
            }
        };
        let position = claims.iter().position(|claim| claim.source == source);
        match (position, claim) {
            (Some(position), Some(claim)) => claims[position] = claim,
            (Some(position), None) => _ = claims.remove(position),
            (None, claim) => claims.extend(claim),
        }
    }
    let Some(before) = before else {
        let is_unclaimed = claims.is_empty();
        return standing_alone(graph, now, claims).map(Some).or(is_unclaimed.then_some(None)).ok_or(Conflict);
    };
    restore_order(graph, &mut claims, [before, after, now]);
    Ok(Object::merged(now.owner, claims))
}

/// The `current` claim without the change from `old` to `new`.
fn reverted_claim(
    old: Option<&Claim>,
    new: Option<&Claim>,
    current: &Claim,
    members_only: bool,
) -> Result<Claim, Conflict> {
    let all = [old, new, Some(current)].map(|claim| claim.map_or(&[][..], |claim| &claim.fields));
    let elements = BTreeSet::from_iter(all.iter().copied().flatten().map(|field| field.role.element()));
    let mut fields = Vec::new();
    for element in elements {
        let [old, new, current] = all.map(|fields| fields_of_element(fields, element));
        if element.is_set() {
            let [was, became, is] =
                [&old, &new, &current].map(|members| HashSet::from_iter(members.iter().copied()));
            let kept = current.iter().filter(|&member| was.contains(member) || !became.contains(member));
            let returning = old.iter().filter(|&member| !became.contains(member) && !is.contains(member));
            fields.extend(kept.chain(returning).map(|&member| member.clone()));
        } else if members_only || old == new || old == current {
            fields.extend(current.into_iter().cloned());
        } else if current == new {
            fields.extend(old.into_iter().cloned());
        } else {
            return Err(Conflict);
        }
    }
    fields.sort_by_key(|field| field.role);
    let ty = old.filter(|_| new.is_some_and(|new| new.ty == current.ty)).map_or(current.ty, |old| old.ty);
    if !fields.iter().all(|field| ty.has(field.role)) {
        return Err(Conflict);
    }
    Ok(Claim { source: current.source, ty, fields: fields.into() })
}

/// The fields of a role, with their language and translations.
fn fields_of_element(fields: &[Field], element: RoleId) -> Vec<&Field> {
    let roles = [Some(element), element.language(), element.translations()];
    roles.into_iter().flatten().flat_map(|role| fields_with_role(fields, role)).collect()
}

/// Puts the claims in the order that they had `before`. Those that later commits have put in front stay there.
fn restore_order(graph: &Graph, claims: &mut [Claim], [before, after, now]: [&Object; 3]) {
    let ranks = |object: &Object| HashMap::from_iter(object.sources().zip(0..));
    let (old_ranks, new_ranks) = (ranks(before), ranks(after));
    let rank_in =
        |ranks: &HashMap<SourceId, usize>, source| ranks.get(&source).copied().unwrap_or(usize::MAX);
    let order = Vec::from_iter(now.sources());
    let overtaking =
        order.windows(2).rposition(|pair| rank_in(&new_ranks, pair[0]) > rank_in(&new_ranks, pair[1]));
    // A later write has put its claim in front, even if it was there already.
    let rewritten = order
        .first()
        .filter(|&&source| is_written(graph, source) && now.claim_of(source) != after.claim_of(source));
    let front = &order[..overtaking.or(rewritten.map(|_| 0)).map_or(0, |last| last + 1)];
    claims.sort_by_key(|claim| (!front.contains(&claim.source)).then(|| rank_in(&old_ranks, claim.source)));
}
