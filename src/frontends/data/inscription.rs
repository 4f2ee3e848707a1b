//! A transition's guard and writes before they are parsed, and the variables that their names refer to.

use std::ops::Range;

use crate::base::error::{Error, ErrorCode};
use crate::base::text::did_you_mean;
use crate::frontends::guards::{Mention, Piece, Role};
use crate::model::lower::VariableIndex;
use crate::model::{Slot, Time};
use crate::syntax::{Node, Tree};

/// A transition's data as its file gives it.
#[derive(Debug, Default)]
pub(in crate::frontends) struct Inscription<'a> {
    pub(in crate::frontends) pieces: Vec<Piece<'a>>,
    pub(in crate::frontends) writes: Vec<Mention<'a>>,
}

/// The variable that `piece` assigns to, if it is an assignment.
pub(super) fn target<'p, 'a>(piece: &'p Piece<'a>) -> Option<&'p Mention<'a>> {
    if let Role::Assignment(mention) = &piece.role { Some(mention) } else { None }
}

pub(super) fn without_suffix(name: &str) -> Option<(&str, Time)> {
    name.strip_suffix("_r")
        .map(|stem| (stem, Time::Old))
        .or_else(|| name.strip_suffix("_w").map(|stem| (stem, Time::New)))
}

/// Resolves `x`, `x_r` or `x_w`. A variable that is itself called `x_r` takes precedence over the old value of `x`.
pub(super) fn slot_named(index: &VariableIndex, name: &str) -> Option<Slot> {
    let suffixed = || without_suffix(name).and_then(|(stem, time)| Some(index.get(stem)?.at(time)));
    index.get(name).map(|variable| variable.at(Time::Old)).or_else(suffixed)
}

pub(super) fn unknown_variable(index: &VariableIndex, name: &str, span: Range<usize>) -> Error {
    let remedy =
        did_you_mean(without_suffix(name).map_or(name, |(stem, _)| stem), index.names(), "declare it");
    Error::new(ErrorCode::UnknownName, format!("unknown variable `{name}`"), remedy).at(span)
}

pub(super) fn names<'t>(trees: &'t [Vec<Tree<'t>>]) -> impl Iterator<Item = (&'t str, Time)> {
    trees.iter().flatten().flat_map(Tree::nodes).filter_map(|node| match node {
        Node::Name(name) => Some((*name, Time::Old)),
        Node::Primed(name) => Some((*name, Time::New)),
        _ => None,
    })
}
